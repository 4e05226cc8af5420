// What can stand between a name and its value, as regular expressions.

export const QUOTE = '\\\\?["\'`]'
const BLANKS = '[ \\t]{0,40}'
const NEXT_LINE = '\\r?\\n[ \\t]{0,60}'
const INDENTED_LINE = '\\r?\\n[ \\t]{1,60}'
const TYPE =
  "(?:\\??: ?(?:str|string|[&\\w'[\\] |?<>]{1,24}(?= =))| string| as string|\\[\\w{0,24}\\](?: PROGMEM)?|\\])"
const OPERATOR = `(?:=>|<-(?= )|[!=]==?(?= ?${QUOTE})|(?::{1,3}|\\?\\??|\\|\\||\\.)?=(?!=[\\s="'])|:(?!:)|：)`
/** The name is all that its line holds, which tells YAML from `if token:`. */
const YAML_KEY = `:(?=${BLANKS}\\r?\\n)(?<=(?:^|\\n)[ \\t-]{0,60}[\\w.-]{1,128}:)${BLANKS}`
const ALONE_ON_LINE = `(?=\\S{4,2048}(?<!:)${BLANKS}(?:[\\r\\n]|$))`

/** The first that fits is taken, so the narrow ones lead. A named group marks one that needs rules of its own. */
export const SEPARATORS: readonly string[] = [
  // variable "name" { default = "v" } and "name": {"value": "v"}
  `(?:${QUOTE}:?|:) ?\\{[^{}]{0,240}?\\b(?:default|(?:default)?value)"?${BLANKS}[:=]${BLANKS}(?=${QUOTE})`,
  // YAML's anchors and tags
  ': (?:(?:&|!!|!(?=unsafe))[\\w-]{1,40} ){1,2}(?!=)',
  // A YAML block, and a value on the next line
  `(?<block>: [|>][+-]?${INDENTED_LINE})`,
  `: {1,40}#[^\\n]{0,120}${INDENTED_LINE}${ALONE_ON_LINE}`,
  `${YAML_KEY}${INDENTED_LINE}${ALONE_ON_LINE}`,
  // A string of several lines, a here-document, and a line that goes on after a backslash
  `${BLANKS}=${BLANKS}(?:(?:"""|'''?|<<[-~]?\\w{1,20})${NEXT_LINE}${ALONE_ON_LINE}|\\\\${NEXT_LINE})`,
  // A flag and its value as two items of a YAML list
  `(?<item>(?:${QUOTE})?${NEXT_LINE}- (?!["']?-))`,
  // name = [1, 2, …] and name[] = {0x01, 0x02, …}
  `(?<bytes>(?:${QUOTE}|${TYPE})?${BLANKS}[:=]${BLANKS}[[{]\\s{0,40}(?=\\d))`,
  // ${NAME:-v}, and Spring's ${NAME:v}
  '(?<fallback>:[-=]?)(?<=\\$\\{[\\w.-]{1,128}:[-=]?)',
  // {{ name | default("v") }} in Jinja and Helm
  `(?:${QUOTE}\\))? ?\\| ?d(?:efault)?[ (](?=${QUOTE})`,
  // **Name:** v in Markdown, "the name is v" and "name for x: v"
  '(?<prose>:?\\*\\*:? | (?:is|ist|lautet):? | (?:\\([\\w .-]{1,30}\\)|(?:for|für|of) [\\w .-]{1,30}): )',
  // name = v, "name": v, ["name"] => v, name: string = v, name == "v"; a formatter may have moved the string to the next line
  `(?:${QUOTE}\\]?|${TYPE}(?= ?=))?${BLANKS}${OPERATOR}${BLANKS}(?:${NEXT_LINE}(?=["'\`][^"'\`\\n]{0,2048}["'\`](?! ?[:=])))?(?![[(]\\s{0,80}["'])`,
  // env.NAME || "v", getenv("NAME") or "v" and var("NAME").unwrap_or("v")
  `(?:${QUOTE}[\\])])? ?(?:\\|\\||\\?[?:]| or|\\.(?:unwrap_or|orElse)\\(|(?<=\\) )\\{)\\s{0,40}(?=${QUOTE})`,
  // <add key="name" value="v">, and the name and value pairs of Kubernetes
  `(?:${QUOTE})?[,;]?(?: |${NEXT_LINE})?"?value"?(?: {1,8}(?==))?[:=] ?`,
  // define("name", "v") and getenv("name", default="v")
  `(?<argument>${QUOTE},\\s{0,40}(?:default ?[=:] ?)?(?=${QUOTE}))`,
  // setName("v")
  `(?<call>\\((?=${QUOTE}))`,
  // <name>v</name>, <string name="name">v</string>, <name>n</name><value>v</value> and <key>n</key><string>v</string>
  `(?<element>>|(?: \\w{1,20}="[\\w-]{0,20}"){1,2}>(?<=<[\\w:-]{1,64}(?: \\w{1,20}="[\\w-]{0,20}"){1,2}>)|">(?<=(?:name|key)="[\\w.-]{1,128}">)|</(?:name|key)>\\s{0,80}<(?:value|string)>)(?:${NEXT_LINE})?(?:<!\\[CDATA\\[)?`,
  // --name v, ENV NAME v, #define NAME "v" and Bearer v
  '(?<blank>[ \\t]{1,40})(?![=:{])',
]

/** What can stand between a name and the first of several values. */
export const LIST_SEPARATORS: readonly string[] = [
  // names = ["v", "w"]
  `(?:${QUOTE})?${BLANKS}[:=]${BLANKS}[[(](?=\\s{0,80}["'])`,
  `${YAML_KEY}(?=${NEXT_LINE}- )`,
]
