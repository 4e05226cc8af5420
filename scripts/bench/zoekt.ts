import { Client } from './client.js'
import { median, millisecondsOf, report, round } from './timing.js'

/** `url` is a `zoekt-webserver -rpc` that has indexed the same text. `ownMs` is our time for each string. */
export async function compareWithZoekt(
  url: string,
  warmUp: readonly string[],
  ownMs: ReadonlyMap<string, number>,
): Promise<void> {
  const client = new Client(url, 'none')
  const find = (text: string): Promise<string> =>
    client.request('/api/search', { Q: `case:no content:${JSON.stringify(text)}` })
  for (const text of warmUp) await find(text)
  const times: { own: number; zoekt: number }[] = []
  for (const [text, own] of ownMs) {
    let reply = ''
    const zoekt = await millisecondsOf(async () => {
      reply = await find(text)
    })
    // Zoekt leaves out some large and generated files.
    if (reply.includes('"FileName"')) times.push({ own, zoekt })
  }
  await client.close()
  const [own, zoekt] = [median(times.map(({ own }) => own)), median(times.map(({ zoekt }) => zoekt))]
  report(
    `The ${times.length} rare strings that Zoekt finds too`,
    `${round(own)} ms`,
    `Zoekt ${round(zoekt)} ms`,
    `${round(own / zoekt)} times as long`,
  )
}
