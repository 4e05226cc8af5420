import { createHash, createHmac, createSecretKey, type KeyObject } from 'node:crypto'

/** The end of the chain at some moment: the number and the hash of what was then its last entry. */
export interface ChainHead {
  readonly seq: number
  readonly hash: string
}

/** The fields at the end of each line that link it into the chain. */
export interface ChainFields extends ChainHead {
  readonly prev: string
  readonly chain: string
  /** True for the first entry of a file, which tells a rotation from a file whose first lines were removed. */
  readonly startsFile: boolean
}

export const GENESIS: ChainHead = { seq: 0, hash: '0'.repeat(64) }
export const UNKEYED = 'sha256'

const CHAIN_FIELDS =
  /^, "seq": ([1-9]\d{0,14}), ("starts_file": true, )?"prev": "([0-9a-f]{64})", "chain": "(sha256|hmac-sha256:[0-9a-f]{8})", "hash": "([0-9a-f]{64})"\}$/
export const MAX_CHAIN_FIELDS_BYTES = 256
const UNHASHED_BYTES = `, "hash": "${GENESIS.hash}"}`.length

/** Hashes and checks entries, under a key or without one. */
export class ChainHasher {
  /** Names the algorithm and the key, so that a wrong key is not mistaken for an edit. */
  readonly chain: string
  readonly #key: KeyObject | undefined

  constructor(key?: string) {
    this.#key = key === undefined ? undefined : createSecretKey(key, 'utf8')
    this.chain = key === undefined ? UNKEYED : `hmac-sha256:${this.digest('key id').slice(0, 8)}`
  }

  digest(content: string | Buffer): string {
    return (this.#key ? createHmac('sha256', this.#key) : createHash('sha256')).update(content).digest('hex')
  }

  /** Completes the output of `formatEntry` with the fields that make it the entry after `previous`. */
  chainEntry(formatted: string, previous: ChainHead, startsFile: boolean): { line: string; head: ChainHead } {
    const seq = previous.seq + 1
    const start = startsFile ? '"starts_file": true, ' : ''
    const hashed = `${formatted}, "seq": ${seq}, ${start}"prev": "${previous.hash}", "chain": "${this.chain}"`
    const hash = this.digest(hashed)
    return { line: `${hashed}, "hash": "${hash}"}\n`, head: { seq, hash } }
  }

  matches(line: Buffer, fields: ChainFields): boolean {
    return this.digest(line.subarray(0, -UNHASHED_BYTES)) === fields.hash
  }
}

/** Parses only the end of the line, and does not check the hash. */
export function readChainFields(line: Buffer): ChainFields | undefined {
  const end = line.toString('latin1', Math.max(0, line.length - MAX_CHAIN_FIELDS_BYTES))
  const [, seq, start, prev, chain, hash] = CHAIN_FIELDS.exec(end.slice(end.lastIndexOf(', "seq": '))) ?? []
  return prev && chain && hash ? { seq: Number(seq), startsFile: start !== undefined, prev, chain, hash } : undefined
}

export function formatHead({ seq, hash }: ChainHead): string {
  return `${seq}:${hash}`
}

export function parseHead(text: string): ChainHead | undefined {
  const [, seq, hash] = /^([1-9]\d{0,14}):([0-9a-f]{64})$/.exec(text) ?? []
  return hash ? { seq: Number(seq), hash } : undefined
}
