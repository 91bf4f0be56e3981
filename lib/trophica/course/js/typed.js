// A number as people type it: "K = 2", "about 830 cal/year", "1,000", "log(3)/log(2)", "74%".
// ../typed.py does the same in class notebooks, step for step, and one table of cases tests both.

/** What was typed cannot be read. The message is for the person who typed. */
export class Unreadable extends Error {}

export const LONGEST = 200;
const NOT_A_NUMBER = "Type one number, such as 2.5, or a formula, such as log(3)/2.";
const [SIGNS, PLAIN_SIGNS] = ["−–×·÷⁄⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "--**//0123456789-"];
const SMALL = "zero one two three four five six seven eight nine ten".split(" ");
/** @type {Record<string, number>} */
const LARGE = { hundred: 100, thousand: 1000, million: 1e6 };
const PREAMBLE =
  /^(?:.*[=≈<>≤≥])?\s*(?:(?:~|about|around|roughly|approx(?:imately|\.)?|ca?\.|at least|at most|above|below)\s*)*/;
// No look-behind here or below, which Safari has only from 16.4.
const UNIT = /([\d).])(\s*x|\s*\p{L}{2}[\p{L}\s/.,'-]*)$/u;
const PERCENT = /\s*(?:%|per ?cent\b)/;
// Words that would change the number before them, were they dropped as a unit.
const FALL = /\b(?:fewer|less|lower|smaller|down|decr|decl|fall|drop|loss|negative)/;
const ARITHMETIC = /\b(?:or|not|pi|half|halves|thirds?|quarters?|tenths?|squared|cubed)\b/;

/**
 * The number, and how it was read unless that is plain.
 * @param {string} typed
 * @param {number | null} percent What 1% stands for.
 * @returns {[number, string]}
 */
export function readNumber(typed, percent) {
  if (typed.length > LONGEST) throw new Unreadable(NOT_A_NUMBER);
  const pieces = inSymbols(typed).split(PERCENT);
  const [formula, doubt] = withoutCommas(withoutUnit(pieces.join(" ").trim()));
  const { evaluate } = Reflect.get(window, "trophica");
  let number;
  try {
    // To the figures' parser "2 or 3" is logic, and has the value 1.
    number = /\b(?:or|and|not)\b/.test(formula) ? NaN : evaluate(formula);
  } catch {
    number = NaN;
  }
  if (!Number.isFinite(number) || pieces.length > 2) throw new Unreadable(NOT_A_NUMBER);
  if (pieces.length > 1) {
    if (percent === null) {
      throw new Unreadable("This answer is not a percentage. Type it without the % sign.");
    }
    number *= percent;
  }
  const isPlain = /^[-+−]?[\d.]+$/.test(typed.trim());
  return [number, isPlain ? "" : `Read as ${Number(number.toPrecision(6))}${doubt}.`];
}

/** Without the words that lead up to the number, and with signs and words as in a formula. @param {string} typed */
function inSymbols(typed) {
  return typed
    .toLowerCase()
    .replace(/[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+/g, "^$&")
    .replace(new RegExp(`[${SIGNS}]`, "g"), (sign) => PLAIN_SIGNS[SIGNS.indexOf(sign)])
    .replace(/\s+/g, " ")
    .replace(PREAMBLE, "")
    .replace(/^an? /, "1 ")
    .replace(/^none\b/, "0")
    .replace(new RegExp(`^(${SMALL.join("|")})\\b`), (word) => `${SMALL.indexOf(word)}`)
    .replace(/ ?(hundred|thousand|million)\b/g, (_, word) => `*${LARGE[word]}`)
    .replace(/√ ?([\d.]+)/g, "√($1)")
    .replaceAll("√", "sqrt")
    .replaceAll("π", "pi")
    .replace(/(\d) ?x ?(?=\d)/g, "$1*")
    .replace(/(\d) ?(?=pi\b|sqrt)/g, "$1*")
    .replace(/(\d) (?=\d{3}(?!\d))/g, "$1");
}

/** @param {string} text */
function withoutUnit(text) {
  const bare = text.replace(/\.$/, "").replace(/ \([a-z /]+\)$/, "");
  const unit = bare.match(UNIT)?.[2] ?? "";
  if (FALL.test(unit)) {
    throw new Unreadable("Give the number alone, with a minus sign if it is a fall.");
  }
  if (ARITHMETIC.test(unit)) throw new Unreadable(NOT_A_NUMBER);
  return bare.slice(0, bare.length - unit.length);
}

/** The formula with decimal points, and what to say of a comma that has two readings. @param {string} text */
function withoutCommas(text) {
  let doubt = "";
  const formula = text.replace(/[\d.,]+/g, (digits) => {
    if (/^[1-9]\d{0,2},\d{3}$/.test(digits)) {
      const other = digits.replace(",", ".");
      doubt ||= `, taking the comma to mark thousands. For ${other}, type a point`;
    }
    if (/^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(digits)) return digits.replaceAll(",", "");
    const pointsGroup = /^[1-9]\d{0,2}(\.\d{3})+,\d+$/.test(digits);
    return (pointsGroup ? digits.replaceAll(".", "") : digits).replaceAll(",", ".");
  });
  return [formula, doubt];
}
