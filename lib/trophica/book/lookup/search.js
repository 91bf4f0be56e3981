// The search page. search.py writes the passages, and Sphinx supplies the stemmer and stop words.
(() => {
  /** @typedef {{address: string, page: string, title: string, text: string[], also?: string[]}} Passage Only a glossary entry has `also`. */
  /** @typedef {{bare: string, stem: string}} Word */

  const MOST_RESULTS = 40;
  /** A snippet's length, and how much of it may come before the first word found. */
  const [SNIPPET, LEAD_IN] = [240, 80];
  const WORD = /[\p{L}\p{N}][\p{L}\p{M}\p{N}]*/gu;
  /** @type {Passage[]} */
  const passages = Reflect.get(window, "passages");
  const stemmer = new (Reflect.get(window, "Stemmer"))();
  const stopWords = new Set(Reflect.get(window, "stopwords"));

  /** @type {Map<string, Word>} */
  const known = new Map();
  /** @param {string} written */
  function word(written) {
    let found = known.get(written);
    if (!found) {
      const bare = written.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
      // The stemmer knows neither Latin plurals nor British spelling.
      const regular = bare.replace(/ia$/, "ium").replace(/(\w{3})is(e[ds]?|ing|ation)$/, "$1iz$2");
      found = { bare, stem: stemmer.stemWord(regular.replace(/(\w{3})our(s?)$/, "$1or$2")) };
      known.set(written, found);
    }
    return found;
  }
  /** @param {string} text */
  const wordsOf = (text) => (text.match(WORD) ?? []).map(word);
  /** @param {Word[]} words */
  const phrase = (words) => ` ${words.map(({ stem }) => stem).join(" ")} `;
  /** 1 for a form of the word, and less for a longer word that begins so. @param {Word} sought @param {Word} seen */
  const likeness = (sought, seen) =>
    sought.stem === seen.stem
      ? 1
      : sought.bare.length > 2 && seen.bare.startsWith(sought.bare)
        ? 0.3
        : 0;
  /** @param {Word} sought @param {Word[]} words */
  const count = (sought, words) => words.reduce((sum, seen) => sum + likeness(sought, seen), 0);

  const index = passages.map((passage) => ({
    passage,
    page: wordsOf(passage.page),
    title: wordsOf(passage.title),
    text: wordsOf(passage.text.join(" ")),
  }));

  /** The query, and the query with the glossary's word in place of a synonym. @param {string} query */
  function readings(query) {
    const asked = wordsOf(query);
    const others = index.flatMap(({ passage, title }) =>
      (passage.also ?? []).map(wordsOf).flatMap((synonym) => {
        const at = asked.findIndex((_, i) => phrase(asked.slice(i)).startsWith(phrase(synonym)));
        return at < 0
          ? []
          : [[...asked.slice(0, at), ...title, ...asked.slice(at + synonym.length)]];
      }),
    );
    return [asked, ...others];
  }
  /** @param {Word[]} words */
  function telling(words) {
    const kept = words.filter(({ bare }) => !stopWords.has(bare));
    return kept.length ? kept : words;
  }

  /** Zero unless every telling word is there. A word counts most in a title, and less each time it recurs. @param {typeof index[number]} entry @param {Word[]} asked */
  function score({ passage, page, title, text }, asked) {
    const sought = telling(asked);
    const own = sought.map((x) => 3 * Math.min(count(x, title), 1) + Math.log1p(count(x, text)));
    const fromPage = sought.map((x) => Math.min(count(x, page), 1));
    if (!own.some(Boolean) || !own.every((points, i) => points || fromPage[i])) return 0;
    const together = asked.length > 1 && phrase([...title, ...text]).includes(phrase(asked));
    const defines = passage.also && sought.every((x) => count(x, title));
    const isTitle = phrase(title) === phrase(asked);
    const bonus = (together ? 3 : 0) + (isTitle ? 5 : 0) + (defines ? 10 : 0);
    return [...own, ...fromPage].reduce((sum, points) => sum + points, bonus);
  }

  /** The paragraph that has most of the words, cut to length, with them marked. @param {Passage} passage @param {Word[]} sought */
  function snippet(passage, sought) {
    const found = passage.text.map((text) => sought.filter((x) => count(x, wordsOf(text))).length);
    const text = passage.text[found.indexOf(Math.max(...found))] ?? "";
    const hits = [...text.matchAll(WORD)].filter(([seen]) =>
      sought.some((x) => likeness(x, word(seen))),
    );
    const earliest = Math.min((hits[0]?.index ?? 0) - LEAD_IN, text.length - SNIPPET);
    const start = earliest > 0 ? text.indexOf(" ", earliest) + 1 : 0;
    const end = (text.indexOf(" ", start + SNIPPET) + 1 || text.length + 1) - 1;
    const context = Object.assign(document.createElement("p"), { className: "context" });
    context.append(start ? "… " : "");
    let at = start;
    for (const hit of hits.filter(({ index }) => index >= start && index < end)) {
      context.append(text.slice(at, hit.index));
      context.appendChild(document.createElement("mark")).append(hit[0]);
      at = hit.index + hit[0].length;
    }
    context.append(text.slice(at, end), end < text.length ? " …" : "");
    return context;
  }

  /** @param {string} query */
  function search(query) {
    const asked = readings(query);
    const results = index
      .map((entry) => ({ entry, points: Math.max(...asked.map((words) => score(entry, words))) }))
      .filter(({ points }) => points > 0)
      .sort((a, b) => b.points - a.points);
    const items = results.slice(0, MOST_RESULTS).map(({ entry: { passage } }) => {
      const { address, page, title } = passage;
      const item = document.createElement("li");
      const link = Object.assign(document.createElement("a"), { href: address });
      link.append(title === page ? page : `${page} › ${title}`);
      item.append(link, snippet(passage, [...new Set(asked.flatMap(telling))]));
      return item;
    });
    const cut = results.length > items.length ? ` These are the best ${items.length}.` : "";
    const summary = results.length
      ? `Found in ${results.length} ${results.length > 1 ? "places" : "place"}.${cut}`
      : `No section has all the words of “${query}”. Try fewer, or check their spelling.`;
    document.querySelector("#search-results p")?.replaceChildren(query.trim() ? summary : "");
    document.querySelector("#search-results ul")?.replaceChildren(...items);
  }

  const field = /** @type {HTMLInputElement} */ (
    document.querySelector(".bd-search-container input")
  );
  field.maxLength = 200;
  field.value = new URLSearchParams(location.search).get("q")?.slice(0, field.maxLength) ?? "";
  field.addEventListener("input", () => {
    search(field.value);
    history.replaceState(null, "", `?${new URLSearchParams({ q: field.value })}`);
  });
  field.focus();
  search(field.value);
})();
