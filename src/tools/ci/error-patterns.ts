// The patterns by which a log line reports a failure.

/** `cause`: a tool's own report. `outcome`: that something failed. `hint`: a word that passing runs print too. */
export type Strength = 'cause' | 'outcome' | 'hint'

export interface ErrorPattern {
  readonly strength: Strength
  /** How many lines before and after it belong to it. */
  readonly before: number
  readonly after: number
}

/** Errors stand near the start of a line, and the bound keeps every pattern cheap. */
const LOOKED_AT = 400

function errorPattern(
  strength: Strength,
  before: number,
  after: number,
  ...patterns: RegExp[]
): ErrorPattern & { pattern: RegExp } {
  return { strength, before, after, pattern: new RegExp(patterns.map(({ source }) => source).join('|')) }
}

/** The first pattern that matches counts. */
const ERROR_PATTERNS = [
  // The reason follows npm's code. The rest of its report is often usage.
  errorPattern('cause', 0, 10, /^npm (?:error|ERR!) code \D/),
  // Wrappers that only pass on an exit code: make, npm, cargo and the runner.
  errorPattern(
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
  errorPattern(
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
  // With -v, go prints the reason above the test's name.
  errorPattern('cause', 4, 4, /^\s*--- FAIL: /),
  // Compilers: rustc, gcc and clang, tsc, go, javac and MSBuild.
  errorPattern(
    'cause',
    1,
    8,
    /^error(?:\[E\d+\])?: /,
    /[\d)]: (?:fatal )?error\b/,
    /\berror TS\d+:/,
    /^\S+\.go:\d+:\d+: /,
    /undefined reference to/,
  ),
  errorPattern(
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
  errorPattern(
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
  errorPattern(
    'outcome',
    2,
    6,
    /^\s*(?:Uncaught |Caused by: )?[\w.]*(?:Error|Exception)(?: \[\w+\])?: /,
    /^(?:ERROR:|FATAL\b)/,
  ),
  errorPattern('outcome', 0, 0, /\b[1-9]\d* (?:failed|failing|errors?)\b/, /^\s*[×✗✖❌]/),
  errorPattern(
    'hint',
    1,
    2,
    /\b(?:[Ee]rror|ERROR|[Ff]ail(?:ed|ure)|FAILURE|[Ff]atal|FATAL|[Dd]enied|[Tt]imed out|refused)\b/,
  ),
]

/** Nearly every line of a log fails this one test, and needs no other. */
const ANY_ERROR =
  /rror|ERR|ail|FAIL|atal|FATAL|xception|panic|xit|\*\*\*|^E {3}|\.go:|Traceback|not (?:ok|found)|undefined ref|Segm|space left|of memory|Killed|enied|imed out|refused|ELIFE|[●×✗✖❌]/
/** A test that passed may have any word in its name. */
const PASSED =
  /^\s*(?:ok\b|[✓✔√]|PASS\b|--- PASS|=== RUN)|\bPASSED\b|\.\.\. ok$|\b0 (?:failed|errors?)\b(?!.*\b[1-9]\d* (?:failed|errors?))/

export function findErrorPattern(line: string): ErrorPattern | undefined {
  const start = line.length > LOOKED_AT ? line.slice(0, LOOKED_AT) : line
  if (!ANY_ERROR.test(start) || PASSED.test(start)) return undefined
  return ERROR_PATTERNS.find(({ pattern }) => pattern.test(start))
}
