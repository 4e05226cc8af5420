import { Client } from './client.js'

export interface Zoekt {
  find(text: string): Promise<void>
  close(): Promise<void>
}

/** A `zoekt-webserver -rpc` that has indexed the same text. A search that finds nothing ends the run. */
export function zoektSearch(url: string): Zoekt {
  const client = new Client(url, 'none')
  return {
    async find(text): Promise<void> {
      const reply = await client.request('/api/search', { Q: `case:no content:${JSON.stringify(text)}` })
      if (!reply.includes('"FileName"')) throw new Error(`Zoekt did not find ${text}.`)
    },
    close: () => client.close(),
  }
}
