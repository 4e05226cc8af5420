import iconv from 'iconv-lite'
import { decodeText } from '../../core/decode.js'
import type { Commit, Person } from '../history.js'

/** A commit object is header lines, an empty line, and the message. */
export function parseCommit(id: string, bytes: Buffer, fallbacks?: readonly string[]): Commit {
  const encoding = /^encoding (\S+)$/m.exec(bytes.toString('latin1', 0, bytes.indexOf('\n\n')))?.[1]
  const text =
    encoding && iconv.encodingExists(encoding)
      ? iconv.decode(bytes, encoding)
      : (decodeText(bytes, { fallbacks })?.text ?? bytes.toString())
  const gap = `${text}\n\n`.indexOf('\n\n')
  const headers = text.slice(0, gap).split('\n')
  const values = (name: string): string[] =>
    headers.filter((line) => line.startsWith(`${name} `)).map((line) => line.slice(name.length + 1))
  return {
    id,
    parents: values('parent').filter((parent) => /^[0-9a-f]+$/.test(parent)),
    author: parsePerson(values('author')[0]),
    committer: parsePerson(values('committer')[0]),
    message: text.slice(gap + 2),
    isSigned: headers.some((line) => line.startsWith('gpgsig')),
  }
}

function parsePerson(line: string = ''): Person {
  const [, name = '', email = '', seconds] = /^([^<]*)<([^>]*)> *(\d+)?/.exec(line) ?? []
  return { name: name.trim(), email, time: Number(seconds ?? 0) * 1000 }
}
