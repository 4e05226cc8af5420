import { z } from 'zod'
import type { Call } from '../core/call.js'
import { type GiteaClient, route } from './gitea.js'
import { needsSecondFactor } from './gitea-replies.js'

const searchResult = z.object({
  data: z
    .array(z.object({ full_name: z.string(), permissions: z.object({ pull: z.boolean() }).optional() }))
    .nullable(),
})

/** Gitea never says that it wants a second factor. It lists the account's repositories, and answers 404 for each. */
export async function refuseMissingSecondFactor(client: GiteaClient, call: Call): Promise<void> {
  const firstReadable = async (): Promise<string | undefined> => {
    const found = await client.json(route`api/v1/repos/search?sort=id&order=asc&limit=5&page=1`, searchResult, call)
    return found?.data?.find(({ permissions }) => permissions?.pull)?.full_name
  }
  const name = await firstReadable()
  if (!name || (await client.json(route`api/v1/repos/${name.split('/')}`, z.object({}), call))) return
  // It may have been deleted between the two requests.
  if ((await firstReadable()) === name) throw needsSecondFactor(call.identity)
}
