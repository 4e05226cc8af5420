import { z } from 'zod'
import type { Call } from '../core/call.js'
import { type GiteaClient, route } from './gitea.js'
import { needsSecondFactor } from './gitea-replies.js'

const listed = z.object({
  data: z
    .array(z.object({ full_name: z.string(), permissions: z.object({ pull: z.boolean() }).optional() }))
    .nullable(),
})

/**
 * Gitea does not say that it wants a second factor. It lists the bot's repositories as readable, and answers 404 for
 * each of them.
 */
export async function refuseMissingSecondFactor(client: GiteaClient, call: Call): Promise<void> {
  const firstReadable = async (): Promise<string | undefined> => {
    const found = await client.json(route`api/v1/repos/search?sort=id&order=asc&limit=5&page=1`, listed, call)
    return found?.data?.find(({ permissions }) => permissions?.pull)?.full_name
  }
  const name = await firstReadable()
  if (!name || (await client.json(route`api/v1/repos/${name.split('/')}`, z.object({}), call))) return
  // It may have been deleted between the two requests.
  if ((await firstReadable()) === name) throw needsSecondFactor()
}
