import { availableParallelism, cpus } from 'node:os'
import { Command, Option } from 'commander'
import { measureCompany } from './company.js'
import { measurePace } from './pace.js'
import type { Peer } from './peer.js'
import { measureLarge, measureReads } from './reads.js'
import { measureRanking, measureSearch } from './search.js'

const program = new Command('npm run bench --')
  .description(
    'Measures the gateway beside the Gitea of GITEA_URL and GITEA_TOKEN, which it only reads, but loads heavily.',
  )
  .argument('<owner/repo>', 'the repository to read and search')
  .addOption(new Option('--only <part>', 'measure one part').choices(['company', 'reads', 'pace', 'search', 'ranking']))
  .option('--paced-reads <count>', "how many calls to time at a conversation's pace, 6 s apart", '15')
  .option('--large <owner/repo>', 'a much larger repository, for peak memory')
  .option('--many <folder>', 'a folder of git repositories, to search beside it')
  .option('--questions <set=owner/repo...>', 'the repository of each set in questions.json')
  .option('--peer <json...>', 'another MCP server: {"name","url","tool","arguments"}')
  .option('--zoekt <url>', 'a zoekt-webserver -rpc that has indexed the repository')
  .parse()
const [fullName = ''] = program.args
const {
  only,
  pacedReads,
  large,
  many,
  questions = [],
  peer = [],
  zoekt,
} = program.opts<{
  only?: string
  pacedReads: string
  large?: string
  many?: string
  questions?: string[]
  peer?: string[]
  zoekt?: string
}>()
const { GITEA_URL = program.error('Set GITEA_URL.'), GITEA_TOKEN = program.error('Set GITEA_TOKEN.') } = process.env
const forge = { GITEA_URL, GITEA_TOKEN }
if (!/^[1-9]\d*$/.test(pacedReads)) program.error('--paced-reads takes a whole number from 1.')
const peers: Peer[] = peer.map((json) => JSON.parse(json))
const runs = (part: string): boolean => only === undefined || only === part

// Each gateway and scratch folder cleans up at exit.
process.setMaxListeners(0)
console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`)
if (runs('company')) await measureCompany(forge, Number(pacedReads))
if (runs('reads')) await measureReads(forge, fullName, peers)
if (runs('reads') && large) await measureLarge(forge, large)
if (runs('pace')) await measurePace(forge, fullName, peers, Number(pacedReads))
if (runs('search')) await measureSearch(forge, fullName, many, zoekt)
if (runs('ranking') && questions.length > 0)
  await measureRanking(forge, Object.fromEntries(questions.map((pair) => pair.split('='))))
