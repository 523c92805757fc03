// The figures of a run of the expression oracle, and their text.

/** `compared` counts the expressions that the compiler accepts, and the share refused is of those. */
function summarize(outcomes) {
  const having = (wanted) => outcomes.filter(({ verdict }) => verdict === wanted);
  const [same, refused, wrong, rejected] = ['same', 'refused', 'wrong', 'rejected'].map(having);
  const compared = outcomes.length - rejected.length;
  return { compared, same, refused, wrong, rejected, shareRefused: refused.length / compared };
}

function describeOutcome({ seed, expression, expected, actual }) {
  return `${expression}    (seed ${seed})\n    compiler: ${expected}\n    debugger: ${actual}`;
}

/** Up to `limit` wrong answers, then the figures. */
function report(name, outcomes, { limit = 20, listsRefusals = false } = {}) {
  const { compared, same, refused, wrong, rejected, shareRefused } = summarize(outcomes);
  const shortestFirst = (list) => list.toSorted((a, b) => a.expression.length - b.expression.length).slice(0, limit);
  const figures =
    `${name}: ${compared} expressions, ${same.length} the same, ${refused.length} refused ` +
    `(${(shareRefused * 100).toFixed(2)}%), ${wrong.length} wrong`;
  return [
    ...(listsRefusals ? shortestFirst(refused) : []).map((outcome) => `refused: ${describeOutcome(outcome)}`),
    ...shortestFirst(wrong).map((outcome) => `WRONG: ${describeOutcome(outcome)}`),
    figures + (rejected.length ? `; ${rejected.length} more are ambiguous, and rightly refused` : ''),
  ].join('\n');
}

module.exports = { report, summarize };
