// How a log line gives a failure away.

/** `cause`: a tool's own report. `outcome`: that something failed. `hint`: a word that passing runs print too. */
export type Strength = 'cause' | 'outcome' | 'hint'

export interface Sign {
  readonly strength: Strength
  /** How many lines before and after it belong to it. */
  readonly before: number
  readonly after: number
}

/** Signs stand near the start of a line, and the bound keeps every pattern cheap. */
const LOOKED_AT = 400

function sign(strength: Strength, before: number, after: number, ...patterns: RegExp[]): Sign & { pattern: RegExp } {
  return { strength, before, after, pattern: new RegExp(patterns.map(({ source }) => source).join('|')) }
}

/** The first that fits counts. */
const SIGNS = [
  // The reason follows npm's code. The rest of its report is often usage.
  sign('cause', 0, 10, /^npm (?:error|ERR!) code \D/),
  // Wrappers that only pass on an exit code: make, npm, cargo and the runner.
  sign(
    'outcome',
    4,
    1,
    /make(?:\[\d+\])?: \*\*\*/,
    /^npm (?:error|ERR!)/,
    /^error: (?:could not compile|test failed)/,
    /ELIFECYCLE/,
    /(?:[Ee]xit(?:ed with)?|exit) ?(?:code|status):? '?[1-9]/,
    /^FAIL(?:$|\t)/,
    /^test result: FAILED/,
  ),
  // Test runners that print the reason below the name: vitest, jest, go, cargo and Python.
  sign(
    'cause',
    0,
    16,
    /^\s*FAIL\s/,
    /^\s*● .*›/,
    /^panic: /,
    /^fatal error: /,
    /' (?:\(\d+\) )?panicked at /,
    /^Traceback \(most recent/,
    /^(?:FAIL|ERROR): \w+ \(/,
  ),
  // With -v, go prints it above.
  sign('cause', 4, 4, /^\s*--- FAIL: /),
  // Compilers: rustc, gcc and clang, tsc, go, javac and MSBuild.
  sign(
    'cause',
    1,
    8,
    /^error(?:\[E\d+\])?: /,
    /[\d)]: (?:fatal )?error\b/,
    /\berror TS\d+:/,
    /^\S+\.go:\d+:\d+: /,
    /undefined reference to/,
  ),
  sign(
    'cause',
    2,
    2,
    /^E {3}/,
    /\bFAILED\b/,
    /\bAssertionError\b/,
    /^not ok \d/,
    /^\[ERROR\]/,
    /^\s+\d+:\d+\s+error\s/,
    /^(?:::error|##\[error\])/,
  ),
  sign(
    'cause',
    2,
    1,
    /command not found/,
    /: not found$/,
    /Segmentation fault/,
    /No space left on device/,
    /[Oo]ut of memory/,
    /^Killed$/,
    /^fatal: /,
  ),
  sign(
    'outcome',
    2,
    6,
    /^\s*(?:Uncaught |Caused by: )?[\w.]*(?:Error|Exception)(?: \[\w+\])?: /,
    /^(?:ERROR:|FATAL\b)/,
  ),
  sign('outcome', 0, 0, /\b[1-9]\d* (?:failed|failing|errors?)\b/, /^\s*[×✗✖❌]/),
  sign('hint', 1, 2, /\b(?:[Ee]rror|ERROR|[Ff]ail(?:ed|ure)|FAILURE|[Ff]atal|FATAL|[Dd]enied|[Tt]imed out|refused)\b/),
]

/** Lets nearly every line of a log through on one look. */
const ANY_SIGN =
  /rror|ERR|ail|FAIL|atal|FATAL|xception|panic|xit|\*\*\*|^E {3}|\.go:|Traceback|not (?:ok|found)|undefined ref|Segm|space left|of memory|Killed|enied|imed out|refused|ELIFE|[●×✗✖❌]/
/** A test that passed may have any word in its name. */
const PASSED =
  /^\s*(?:ok\b|[✓✔√]|PASS\b|--- PASS|=== RUN)|\bPASSED\b|\.\.\. ok$|\b0 (?:failed|errors?)\b(?!.*\b[1-9]\d* (?:failed|errors?))/

export function signOf(line: string): Sign | undefined {
  const start = line.length > LOOKED_AT ? line.slice(0, LOOKED_AT) : line
  if (!ANY_SIGN.test(start) || PASSED.test(start)) return undefined
  return SIGNS.find(({ pattern }) => pattern.test(start))
}
