// A file may itself hold the words "[REDACTED:token]". So inside the gateway, a mark that we made has a NUL for its
// colon, and gets the colon back on its way out. Both forms have one length, so positions hold in either.

const TAG = '[REDACTED\0'
const TAGGED_MARK = /\[REDACTED\0[a-z\d-]+\]/g

export function taggedMarkerFor(kind: string): string {
  return `${TAG}${kind}]`
}

/** So that no text can pass for a mark of ours. */
export function withoutTags(raw: string): string {
  return raw.replaceAll(TAG, '[REDACTED\ufffd')
}

export function untag(tagged: string): string {
  return tagged.replaceAll(TAG, '[REDACTED:')
}

export function marksIn(tagged: string): string[] {
  return tagged.match(TAGGED_MARK) ?? []
}

/** Each mark as as many NULs, which no query can hold. */
export function withoutMarks(tagged: string): string {
  return tagged.replace(TAGGED_MARK, (mark) => '\0'.repeat(mark.length))
}
