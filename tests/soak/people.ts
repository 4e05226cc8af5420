import { setTimeout as sleep } from 'node:timers/promises'
import { expect } from 'vitest'
import { nameOf } from '../../src/core/links.js'
import { readResult } from '../support/gateway.js'
import { Connector } from '../support/sign-in.js'

const TURNS_PER_SIGN_IN = 40

/** A person who signs in, reads and refreshes on both replicas, and signs out, until the soak ends. */
export async function comeAndGo({ user, open, closed, replicas, visits, judge, isRunning }) {
  /** An outage may delay a request, and nothing else. */
  async function patiently(request) {
    for (;;) {
      const reply = await request()
      if (reply.status !== 503) return reply
      visits.unavailable += 1
      await sleep(250)
    }
  }
  let failures = 0
  while (isRunning()) {
    // A browser that meets an outage has to start again.
    const connector = await Connector.signedIn(replicas[0], user).catch(() => undefined)
    failures = connector ? 0 : failures + 1
    expect(failures).toBeLessThan(60)
    if (!connector) {
      await sleep(1000)
      continue
    }
    visits.signIns += 1
    for (let turn = 0; turn < TURNS_PER_SIGN_IN && isRunning(); turn += 1) {
      const [{ url }, repository] = [replicas[turn % 2], turn % 3 ? open : closed]
      const { status, body } = await patiently(() => connector.send('get_file_tree', nameOf(repository), { url }))
      if (status === 401) expect((await patiently(() => connector.refresh({}, url))).status).toBe(200)
      else {
        const result = readResult(body.result)
        judge(repository === open ? !result.isError : result.text.includes('does not exist'), result, user)
        visits.reads += 1
      }
      await sleep(100)
    }
    expect((await patiently(() => connector.post('revoke', { token: connector.tokens.refresh_token }))).status).toBe(
      200,
    )
    expect((await patiently(() => connector.refresh({}, replicas[1].url))).body.error).toBe('invalid_grant')
  }
}
