// Servers disagree about what a path means. These functions read it as loosely as any of them might, so their
// answers may be used to keep a request out, and never to let one in.

/** Tomcat ends a segment at `;`, nginx ends a path at `#`, C ends it at NUL, and Windows ignores spaces. */
const DOT_SEGMENT = /^\s*(\.\s*){1,2}($|[;#?\p{Control}])/u;
/** An ASCII character in two or three bytes, which old decoders accept. */
const OVERLONG = /(?:[\xc0\xc1]|\xe0[\x80\x81])[\x80-\xbf]/g;

/** The part of a request's target that comes before the query. */
export function pathOf(target: string): string {
  const end = target.indexOf('?');
  return end < 0 ? target : target.slice(0, end);
}

/** A path's segments: decoded twice, in one case, without accents, and split at backslashes too. */
export function looseSegments(path: string): string[] {
  const text = /[%\x80-\xff]/.test(path) ? decoded(path) : path;
  return text.toLowerCase().toUpperCase().split(/[/\\]/).slice(1);
}

/** Whether some server would find `.` or `..` in the path, and so serve another path than a rule was chosen for. */
export function hasDotSegment(segments: readonly string[]): boolean {
  return segments.some((segment) => DOT_SEGMENT.test(segment));
}

/** Whether some app might read a path as beginning with a prefix. Both are given as `looseSegments()`. */
export function mayBeginWith(segments: readonly string[], prefix: readonly string[]): boolean {
  // A URL parser takes what follows two leading slashes for a host name.
  let maySkip = segments[0]?.trim() === '';
  let matched = 0;
  for (const segment of segments) {
    const name = prefix[matched];
    if (name === undefined) break;
    if (mayBeNamed(segment, name)) matched++;
    else if (!maySkip && !/^[\s.]*(;|$)/.test(segment)) return false;
    // A server that drops a parameter before it decodes will drop any encoded slashes in it, and what they divide.
    maySkip ||= segment.includes(';');
  }
  return matched === prefix.length;
}

/** `admin.json` and `admin;v=1` may be `admin`. `admins` and `admin-help` may not. */
function mayBeNamed(segment: string, name: string): boolean {
  // A URL parser removes tabs and line breaks, and other code stops at them.
  return [segment.trimStart(), segment.replace(/[\t\r\n]/g, '').trimStart()].some(
    (text) => text.startsWith(name) && !/^[\p{L}\p{N}_-]/u.test(text.slice(name.length)),
  );
}

/** Node gives a path as one character for each byte. This never throws, as a lenient server would not. */
function decoded(path: string): string {
  // A URL parser between the two decodings would remove tabs and line breaks, even from inside an escape.
  const once = decodeOnce(path).replace(/%[\da-fu\t\r\n]+/gi, (escape) => escape.replace(/\s/g, ''));
  const bytes = decodeOnce(once);
  const withoutMarks = (text: string): string => text.replace(/\p{M}/gu, '');
  // Marks go first as well, because a long run of them is slow to normalise.
  return withoutMarks(withoutMarks(Buffer.from(bytes, 'latin1').toString()).normalize('NFKD'));
}

function decodeOnce(bytes: string): string {
  return bytes
    .replace(/%([\da-f]{2})|%u([\da-f]{4})/gi, (_escape, byte?: string, iisCharacter?: string) => {
      const character = String.fromCharCode(parseInt(byte ?? iisCharacter ?? '', 16));
      return byte ? character : Buffer.from(character).toString('latin1');
    })
    .replace(OVERLONG, (long) => {
      const [high = 0, low = 0] = Buffer.from(long.slice(-2), 'latin1');
      return String.fromCharCode(((high & 1) << 6) | (low & 0x3f));
    });
}
