export const QUOTE = '\\\\?["\'`]'
const BLANKS = '[ \\t]{0,40}'
const NEXT_LINE = '\\r?\\n[ \\t]{0,60}'
const INDENTED_LINE = '\\r?\\n[ \\t]{1,60}'
const TYPE = "(?:\\??: ?[&\\w'[\\] ]{1,24}| string)"
/** The name is all that its line holds, which tells YAML from `if token:`. */
const YAML_KEY = `:(?=${BLANKS}\\r?\\n)(?<=(?:^|\\n)[ \\t-]{0,60}[\\w.-]{1,128}:)${BLANKS}`
const ALONE_ON_LINE = `(?=\\S{8,2048}${BLANKS}(?:[\\r\\n]|$))`

/** What can stand between a name and its value. The first that fits is taken, so the narrow ones lead. */
export const LINKS: readonly string[] = [
  // variable "name" { default = "v" } and "name": {"value": "v"}
  `(?:${QUOTE}:?|:) ?\\{[^{}]{0,240}?\\b(?:default|(?:default)?value)"?${BLANKS}[:=]${BLANKS}(?=${QUOTE})`,
  // YAML's anchors and tags
  ': (?:(?:&|!!)[\\w-]{1,40} ){1,2}',
  // name = v, "name": v, ["name"] => v, name: string = v; a formatter may have moved the string to the next line
  `(?:${QUOTE}\\]?|${TYPE}(?= ?=))?${BLANKS}(?:=>|[:?]?=|:)${BLANKS}(?:${NEXT_LINE}(?=["'\`]))?(?![[(]\\s{0,80}["'])`,
  // A YAML block, and a value on the next line
  `: [|>]-?${INDENTED_LINE}`,
  `${YAML_KEY}${INDENTED_LINE}${ALONE_ON_LINE}`,
  // env.NAME || "v" and getenv("NAME") or "v"
  `(?:${QUOTE}[\\])])? ?(?:\\|\\||\\?[?:]| or)\\s{0,40}(?=${QUOTE})`,
  // <add key="name" value="v">, and the name and value pairs of Kubernetes
  `(?:${QUOTE})?,?(?: |${NEXT_LINE})?"?value"?[:=] ?`,
  // set("name", "v") and setName("v")
  `(?:${QUOTE}, ?(?=${QUOTE}[\\w+/=.~ -]{8,2048}${QUOTE})|\\((?=${QUOTE}))`,
  // <name>v</name> and <string name="name">v</string>
  `(?:>|">(?<=(?:name|key)="[\\w.-]{1,128}">))(?:${NEXT_LINE}(?=[^\\s<]{8,2048}\\s{0,80}</))?(?:<!\\[CDATA\\[)?`,
  // --name v, ENV NAME v, Bearer v
  '(?<blank>[ \\t]{1,8})',
]

/** What can stand between a name and the first of several values. */
export const LIST_LINKS: readonly string[] = [
  // names = ["v", "w"], auth=("user", "v") and BasicAuth("user", "v")
  `(?:(?:${QUOTE})?${BLANKS}[:=]${BLANKS}[[(]|\\((?<=(?:auth|credentials?)\\())(?=\\s{0,80}["'])`,
  `${YAML_KEY}(?=${NEXT_LINE}- )`,
]
