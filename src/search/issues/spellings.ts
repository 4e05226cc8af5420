/** Gitea's database indexer compares bytes, and on SQLite knows the case of ASCII letters only. */
export function otherSpellings(text: string): string[] {
  if (!/\P{ASCII}/u.test(text)) return []
  const lower = text.toLowerCase()
  const cases = [text, lower, lower.replace(/^./u, (letter) => letter.toUpperCase()), text.toUpperCase()]
  const spellings = [...cases.map((each) => each.normalize('NFC')), text.normalize('NFD')]
  return [...new Set(spellings)].filter((spelling) => spelling !== text)
}

/** Gitea's default index keeps a Korean noun and its particle as one word. The last syllable picks the particle. */
export function withParticles(word: string): string[] {
  const last = /[가-힣]$/.exec(word)?.[0]
  if (!last) return []
  const endsInConsonant = last.normalize('NFD').length === 3
  const particles = [...(endsInConsonant ? ['을', '이', '은'] : ['를', '가', '는']), '에', '의', '에서']
  return particles.map((particle) => word + particle)
}
