export const UNEXPANDED =
  'holds a substitution that nothing expanded, such as $(…) or ${…}; give the value itself';

/** A random secret may hold $ or %, so each form takes the whole value, or is too long to come by chance. */
const FORMS = [
  // Shells, make, Kubernetes and Compose.
  /^(\$\(.*\)|\$\{.*\}|`.* .*`|\$[A-Z]+(_[A-Z\d]+)*|\$env:\w+)$/s,
  /\$\([\w./-]{2,} .*\)|\$\([A-Z]+(_[A-Z\d]+)+\)|\$\{[A-Z][A-Z\d_]{2,}(:?[-?].*)?\}/s,
  // Windows, templates, and a manual's <your value>.
  /^(%[A-Za-z]\w{2,}%|\{\{.*\}\}|#\{[\w.:-]+\}#?|<%.*%>|<[A-Za-z][\w -]*>)$/s,
  // References that a secret manager should have replaced.
  /^(@Microsoft\.KeyVault\(|arn:aws[\w-]*:|op:\/\/|vault:|ENC\[)/,
];

/** Whether a value is the recipe for a setting, left by a tool that did not run it. */
export function isUnexpanded(value: string): boolean {
  // `docker run --env-file` keeps the quotes too.
  const bare = value.trim().replace(/^(["'])(.*)\1$/s, '$2');
  return FORMS.some((form) => form.test(bare));
}
