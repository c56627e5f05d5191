import { findingsOf } from './findings.js';
import type { Run } from './run.js';

export const HEADINGS = ['Question', 'Seen', 'Simulator', 'Setting'];

export function rowsOf(run: Run): string[][] {
  return findingsOf(run).map(({ question, seen, usual, setting }) =>
    seen === null
      ? [question, 'not answered', '', '']
      : [question, seen, usual ? 'same' : 'differs', setting || ''],
  );
}

export function notesOn(run: Run): string[] {
  return [
    ...findingsOf(run).flatMap(({ seen, note }) => (seen !== null && note ? [note] : [])),
    ...run.notes,
  ];
}

export function tableOf(run: Run): string {
  const rows = [HEADINGS, ...rowsOf(run)];
  const widths = HEADINGS.map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0)));
  const lines = rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
  return [...lines, '', ...notesOn(run).map((note) => `- ${note}`)].join('\n').trimEnd();
}
