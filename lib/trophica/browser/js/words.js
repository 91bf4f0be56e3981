// Numbers and names as the book prints them.

const GREEK = new Map(
  (
    "alpha α,beta β,gamma γ,delta δ,epsilon ε,zeta ζ,eta η,theta θ,kappa κ,lambda λ,lamda λ,mu μ," +
    "nu ν,xi ξ,rho ρ,sigma σ,tau τ,phi φ,chi χ,psi ψ,omega ω"
  )
    .split(",")
    .map((pair) => [pair.slice(0, -2), pair.slice(-1)]),
);

/** gamma1 as γ₁. @param {string} name */
export function symbol(name) {
  return name
    .replace(/^[a-z]+/, (letters) => GREEK.get(letters) ?? letters)
    .replace(/_?(\d+)$/, (_, digits) =>
      digits.replace(/\d/g, (/** @type {string} */ d) => "₀₁₂₃₄₅₆₇₈₉"[+d]),
    );
}

/** γ as gamma. @param {string} name */
export const spelled = (name) =>
  name.replace(/[α-ω]/g, (letter) => [...GREEK].find(([, sign]) => sign === letter)?.[0] ?? letter);

/** With a true minus sign, and its power of ten written out. @param {number} value */
export function num(value, digits = 3) {
  const size = Math.abs(value);
  if (!Number.isFinite(value)) return "no value";
  if (!size || (size >= 1e-3 && size < 1e5))
    return `${+value.toPrecision(digits)}`.replace("-", "−");
  const [front, power] = value.toExponential(digits - 1).split("e");
  const raised = `${+power}`.replace(/./g, (c) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(c)]);
  return `${+front === 1 ? "" : `${+front}×`}10${raised}`.replace("-", "−");
}

/** "a, b and c". @param {string[]} words */
export const listed = (words) => words.join(", ").replace(/, ([^,]*)$/, " and $1");

/** @param {string} words */
export const capital = (words) => words.charAt(0).toUpperCase() + words.slice(1);
