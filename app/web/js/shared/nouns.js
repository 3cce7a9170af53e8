// The plural and the singular of a unit's name. What does not look like an English noun is kept.

const NOUN = /^(?:[a-z]+[ -])*[a-z]{2,}[a-z]$/;
const isNoun = (name) =>
  NOUN.test(name) && /[aeiouy][a-z]*$/.test(name) && !/ (of|per) /.test(name);

export function plural(name) {
  if (!isNoun(name) || /[^s]s$/.test(name)) return name;
  if (name.endsWith("foot")) return name.replace(/foot$/, "feet");
  if (/[^aeiou]y$/.test(name)) return name.replace(/y$/, "ies");
  return name + (/(ch|sh|x|ss)$/.test(name) ? "es" : "s");
}

export const singular = (name) =>
  isNoun(name)
    ? name
        .replace(/feet$/, "foot")
        .replace(/ies$/, "y")
        .replace(/(?<=ch|sh|x|ss)es$|(?<!s)s$/, "")
    : name;
