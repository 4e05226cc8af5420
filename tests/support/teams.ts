import { randomUUID } from 'node:crypto'
import { BOT, giteaAdmin } from './gitea-admin.js'
import { openPull } from './sample-forge.js'
import { oneCommit } from './work-tree.js'

/** An organisation of its own for one test file, whose repositories the bot reads through teams. */
export async function addOrganisation(sample) {
  const { api, addRepository } = giteaAdmin(sample)
  const owner = `o${randomUUID().slice(0, 8)}`
  await api('POST', '/orgs', { username: owner })

  /** It has issue 1 and pull request 2, and both hold `word`. The bot's team has only `units`. */
  async function addWithUnits(repo, units, word) {
    const fullName = `${owner}/${repo}`
    const tree = oneCommit({ 'a.txt': 'a\n' })
    tree.git('switch', '--quiet', '-c', 'work')
    tree.commit('Work', { 'b.txt': 'b\n' })
    await addRepository(fullName, { tree, readable: false })
    const team = await api('POST', `/orgs/${owner}/teams`, {
      name: repo,
      permission: 'read',
      units: units.map((unit) => `repo.${unit}`),
    })
    await api('PUT', `/teams/${team.id}/members/${BOT}`, {})
    await api('PUT', `/teams/${team.id}/repos/${fullName}`, {})
    const label = await api('POST', `/repos/${fullName}/labels`, { name: `tag-${repo}`, color: '#ee0701' })
    await api('POST', `/repos/${fullName}/issues`, { title: `Issue of ${repo}`, body: word, labels: [label.id] })
    await openPull(api, fullName, { title: `Pull of ${repo}`, body: word, head: 'work' })
    return team
  }

  return { owner, addWithUnits }
}
