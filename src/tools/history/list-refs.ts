import type { GuardedRepository } from '../../access/repositories.js'
import { NotFoundError } from '../../core/errors.js'
import type { NamedRef } from '../../sources/history.js'
import { page, ref } from '../arguments.js'
import { defineRepositoryTool } from '../define-tool.js'
import type { Output } from '../output.js'
import { indent } from './format.js'

export const listRefs = defineRepositoryTool({
  name: 'list_refs',
  toolset: 'history',
  title: 'List branches and tags',
  description:
    "Lists a repository's branches and tags, each with its commit. Use it to find the ref that other tools take. For a branch's history use list_commits, and for release notes list_releases.",
  input: { tag: ref.describe('Only this tag, with its message.'), page },
  async run(args, repository) {
    if (args.tag) return describeTag(args.tag, repository)
    const { fullName, defaultBranch } = repository.info
    const refs = await repository.refs()
    const isDefault = (ref: NamedRef): boolean => ref.kind === 'branch' && ref.name === defaultBranch
    const { compare } = new Intl.Collator('en', { numeric: true })
    const branches = refs
      .filter(({ kind }) => kind === 'branch')
      .sort((a, b) => Number(isDefault(b)) - Number(isDefault(a)) || compare(a.name, b.name))
    const tags = refs.filter(({ kind }) => kind === 'tag').sort((a, b) => compare(b.name, a.name))

    async function* lines(): AsyncGenerator<string> {
      for (const ref of [...branches, ...tags]) {
        yield `${ref.kind} ${ref.name} ${(await ref.commit()) ?? '(not a commit)'}${isDefault(ref) ? ' (default)' : ''}`
      }
    }
    return {
      kind: 'listing',
      heading: `Branches (${branches.length}) and tags (${tags.length}) of ${fullName}:`,
      lines: lines(),
      noun: 'refs',
      perPage: 200,
      remarks: refs.length === 0 ? ['The repository is empty: it has no commits yet.'] : [],
    }
  },
})

async function describeTag(name: string, repository: GuardedRepository): Promise<Output> {
  const { fullName } = repository.info
  const tag = (await repository.refs([name])).find((each) => each.kind === 'tag' && each.name === name)
  if (!tag) throw new NotFoundError(`${fullName} has no tag "${name}". Leave tag out to see those it has.`)
  const message = indent((await repository.tagMessage(name)) ?? '') || 'It has no message.'
  const lines = [`tag ${name} ${(await tag.commit()) ?? '(not a commit)'}`, message]
  return { kind: 'listing', heading: `Tag ${name} of ${fullName}:`, lines }
}
