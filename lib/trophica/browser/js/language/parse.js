// Reads equations as text. Nothing is run as code: a formula becomes a list in postfix order.

/** A fault to tell the reader about, as against a fault of this script. */
export class Problem extends Error {
  name = "Problem";
}

export const LIMITS = { characters: 20000, nesting: 40, name: 40, states: 30, parameters: 200 };

/** @typedef {{op: string, text: string, value?: number}} Item `text` is the part it stands for. */
/** @typedef {Item[]} Formula */
/**
 * @typedef {object} System
 * @property {string[]} states
 * @property {Formula[]} rates
 * @property {Map<string, Formula>} terms Named parts, such as `eaten = a*N*P`, in order.
 * @property {string[]} parameters
 * @property {Map<string, number>} given Values from lines such as `K = 3` and `N(0) = 1`.
 */

const ONE_ARGUMENT = "exp log sqrt sin cos tan atan sinh cosh tanh abs sign step floor ceil not";
/** How many arguments each function takes. 0 stands for two or more. */
const FUNCTIONS = new Map(Object.entries({ min: 0, max: 0, mod: 2, if: 3 }));
for (const name of ONE_ARGUMENT.split(" ")) FUNCTIONS.set(name, 1);

const NAME = "[\\p{L}_][\\p{L}\\p{Nd}_₀-₉]*";
const NUMBER = "(?:\\d+(?:\\.\\d*)?|\\.\\d+)(?:[eE][-+]?\\d+)?";
const TOKEN = new RegExp(`${NUMBER}|${NAME}|\\*\\*|[<>=!]=|\\S`, "gu");
const IS_NAME = new RegExp(`^(?!(?:and|or)$)${NAME}$`, "u");
const IS_NUMBER = new RegExp(`^-?${NUMBER}$`);
const RATE = new RegExp(`^(?:d(${NAME})/dt|(${NAME})['′])$`, "u");
const GIVEN = new RegExp(
  `^( *(${NAME})(?: *\\( *0 *\\))? *= *)([-−–]?${NUMBER})(?=[ \\t]*(?:#|$))`,
  "gmu",
);
export const PI = ["pi", "π"];
const COMPARISONS = ["<", "<=", ">", ">=", "==", "!="];

/** @param {string} text */
export const quoted = (text) => `“${text.length > 60 ? `${text.slice(0, 60)}…` : text}”`;

/** @param {string} name */
export const isName = (name) => name.length <= LIMITS.name && IS_NAME.test(name);

/** Signs as they come when pasted from a paper. @param {string} text */
function plain(text) {
  if (text.length > LIMITS.characters) {
    throw new Problem(`The text is longer than ${LIMITS.characters} characters.`);
  }
  return text
    .replace(/[−–]/g, "-")
    .replace(/[×·]/g, "*")
    .replaceAll("²", "^2")
    .replaceAll("³", "^3");
}

/** @param {string} source @returns {Formula} */
export function parseFormula(source) {
  const text = plain(source);
  const tokens = [...text.matchAll(TOKEN)];
  /** @type {Formula} */
  const items = [];
  let at = 0;
  let depth = 0;

  const next = () => tokens[at]?.[0] ?? "";
  /** @param {string} op @param {number} first The token at which this part begins. */
  const emit = (op, first) => {
    const last = tokens[at - 1];
    items.push({ op, text: text.slice(tokens[first].index, last.index + last[0].length) });
  };
  /** @param {string} wanted */
  const unexpected = (wanted) => {
    if (!next()) return new Problem(`The formula ends where ${wanted} should come.`);
    const product = wanted !== "a number or a name" && /^[\p{L}\d(]/u.test(next());
    const hint = product ? " To multiply, write *." : "";
    return new Problem(`Found ${quoted(next())} where ${wanted} should come.${hint}`);
  };
  const close = () => {
    if (next() !== ")") throw unexpected("a closing bracket");
    at++;
  };
  /** @param {string[]} signs @param {() => void} operand */
  const chain = (signs, operand) => () => {
    const first = at;
    operand();
    while (signs.includes(next())) {
      const sign = tokens[at++][0];
      operand();
      emit(sign, first);
      if (signs === COMPARISONS && signs.includes(next())) {
        throw new Problem("Write two comparisons apart, as in 50 < t and t < 60.");
      }
    }
  };
  const sum = chain(["+", "-"], chain(["*", "/"], signed));
  const formula = chain(["or"], chain(["and"], chain(COMPARISONS, sum)));

  function signed() {
    if (++depth > LIMITS.nesting) {
      throw new Problem(`The formula is nested more than ${LIMITS.nesting} deep.`);
    }
    const first = at;
    const sign = next();
    if (sign === "-" || sign === "+") {
      at++;
      signed();
      if (sign === "-") emit("negate", first);
    } else {
      atom();
      if (next() === "^" || next() === "**") {
        at++;
        signed();
        emit("^", first);
      }
    }
    depth--;
  }

  function atom() {
    const token = next();
    if (token === "(") {
      at++;
      formula();
      close();
    } else if (IS_NUMBER.test(token)) {
      if (!Number.isFinite(Number(token))) throw new Problem(`${quoted(token)} is too large.`);
      at++;
      items.push({ op: "number", text: token, value: Number(token) });
    } else if (!isName(token)) {
      if (IS_NAME.test(token)) throw new Problem(`The name ${quoted(token)} is too long.`);
      throw unexpected("a number or a name");
    } else if (tokens[at + 1]?.[0] === "(") call(token);
    else emit("name", at++);
  }

  /** @param {string} written */
  function call(written) {
    const name = written === "ln" ? "log" : written.toLowerCase();
    const wanted = FUNCTIONS.get(name);
    if (wanted === undefined) {
      const timed = tokens[at + 2]?.[0] === "t" ? ", and a model can have no delays" : "";
      throw new Problem(`${written} is not a function${timed}. To multiply, write ${written}*(…).`);
    }
    const first = at++;
    let count = 0;
    do {
      at++;
      formula();
      count++;
    } while (next() === ",");
    close();
    if (wanted ? count !== wanted : count < 2) {
      throw new Problem(`${name} takes ${wanted || "2 or more"} in its brackets, not ${count}.`);
    }
    for (let i = wanted ? 1 : count - 1; i > 0; i--) emit(name, first);
  }

  formula();
  if (next()) throw unexpected("a sign such as + or *");
  return items;
}

/** @param {Formula} formula */
export const namesIn = (formula) => formula.filter((i) => i.op === "name").map((i) => i.text);

/**
 * Any name that is neither a state nor a term is a parameter. `t` is time and `pi` and `π` are π, unless
 * they are among the `known` parameters.
 * @param {string} source @param {string[]} [known] @returns {System}
 */
export function parseSystem(source, known = []) {
  /** @type {System} */
  const system = { states: [], rates: [], terms: new Map(), parameters: [], given: new Map() };
  /** @type {Set<string>} */
  const defined = new Set();
  plain(source)
    .split(/\r?\n/)
    .forEach((line, i) => {
      try {
        readLine(line.split("#")[0].trim(), system, defined);
      } catch (error) {
        throw error instanceof Problem ? new Problem(`Line ${i + 1}: ${error.message}`) : error;
      }
    });
  const { states, rates, terms, given } = system;
  if (!states.length) throw new Problem("Write at least one rate, such as dN/dt = r*N.");
  for (const name of defined) {
    if (name.endsWith("(0)") && !states.includes(name.slice(0, -3))) {
      throw new Problem(`${name} is given, but there is no d${name.slice(0, -3)}/dt.`);
    }
  }
  const later = new Set(terms.keys());
  for (const [name, formula] of terms) {
    const early = namesIn(formula).find((used) => later.has(used));
    if (early) throw new Problem(`${name} uses ${early}, which must be defined above it.`);
    later.delete(name);
  }
  const special = ["t", ...PI].filter((name) => !known.includes(name) && !given.has(name));
  system.parameters = [...new Set([...terms.values(), ...rates].flatMap(namesIn))].filter(
    (name) => !states.includes(name) && !terms.has(name) && !special.includes(name),
  );
  for (const kind of /** @type {const} */ (["states", "parameters"])) {
    if (system[kind].length > LIMITS[kind]) {
      throw new Problem(`There are ${system[kind].length} ${kind}; ${LIMITS[kind]} is the most.`);
    }
  }
  return system;
}

/** The text with these values in its lines such as `K = 3`. @param {string} source @param {Map<string, number>} values */
export const withGiven = (source, values) =>
  source.replace(GIVEN, (line, left, name, number) => {
    const value = values.get(name);
    return value === undefined || value === Number(plain(number)) ? line : `${left}${value}`;
  });

/** @param {string} line @param {System} system @param {Set<string>} defined */
function readLine(line, system, defined) {
  if (!line) return;
  const equals = line.indexOf("=");
  const left = line
    .slice(0, Math.max(equals, 0))
    .replace(/\s*([/()])\s*/g, "$1")
    .trim();
  const right = line.slice(equals + 1).trim();
  const state = left.match(RATE)?.slice(1).find(Boolean);
  const name = state ?? left.replace(/\(0\)$/, "");
  if (!isName(name))
    throw new Problem("Begin with a rate, as in dN/dt = r*N, or with a name and =.");
  const key = state ?? left;
  if (defined.has(key)) {
    const isStart = state ? system.given.has(key) : system.states.includes(key);
    const hint = isStart && key === name ? ` For its start, write ${key}(0) = …` : "";
    throw new Problem(`${key} is defined twice.${hint}`);
  }
  defined.add(key);
  const formula = parseFormula(right);
  if (state) {
    system.states.push(state);
    system.rates.push(formula);
  } else if (IS_NUMBER.test(right)) system.given.set(name, Number(right));
  else if (name !== left) throw new Problem(`${left} must be a number.`);
  else system.terms.set(name, formula);
}
