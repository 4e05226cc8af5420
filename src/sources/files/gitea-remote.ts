import { type GiteaClient, route } from '../../clients/gitea.js'
import type { Source } from '../contract.js'
import type { Remote } from './contract.js'

export function giteaRemote(client: GiteaClient, source: Source): Remote {
  return {
    name: 'gitea',
    source,
    prefix: '',
    addresses: [client.address],
    publicAddresses: async (call) => (await source.forge?.(call)?.addresses()) ?? [],
    readHead: (repository, { path, commit }, maxBytes, call) =>
      client.download(
        route`api/v1/repos/${repository.split('/')}/media/${path.split('/')}?ref=${commit}`,
        maxBytes,
        call,
      ),
  }
}
