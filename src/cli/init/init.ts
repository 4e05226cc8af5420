import { resolve } from 'node:path'
import { probeGitea, probeWithoutToken } from '../../clients/gitea-probe.js'
import { ValidationError } from '../../core/errors.js'
import * as parse from '../../core/settings/values.js'
import { recordNewKey } from '../../keys/age.js'
import { generateKey } from '../../keys/key.js'
import { parseServerVersion } from '../../sources/gitea/server-version.js'
import { doctor } from '../doctor/doctor.js'
import { DEFAULT_ENV_FILE, type Flags, settingsOfProcess } from '../settings.js'
import { applicationSteps, botSteps, KINDS_OF_AUTH, keyClients, signInClients } from './instructions.js'
import { type Question, Questions } from './questions.js'
import { SettingsFile } from './settings-file.js'

type Option =
  'giteaUrl' | 'auth' | 'publicUrl' | 'giteaToken' | 'clientId' | 'clientSecret' | 'giteaPublicUrl' | 'allowedOrgs'
export type InitOptions = Readonly<Partial<Record<Option, string>>>

type Ask = (setting: string, option: Option, question: Omit<Question<string>, 'flag' | 'given'>) => Promise<string>

export async function init(flags: Flags, options: InitOptions): Promise<void> {
  const file = new SettingsFile(resolve(flags.envFile ?? DEFAULT_ENV_FILE))
  const questions = new Questions()
  const { publicUrl, hasSignIn, hasKeys } = await askAll(questions, file, options, flags).finally(() =>
    questions.close(),
  )

  // A secret that is there stays: a new one would break the audit chain, sign everybody out or lock clients out.
  const newKey = hasKeys && !file.has('MCP_API_KEYS') ? generateKey() : undefined
  if (newKey) file.set('MCP_API_KEYS', newKey)
  for (const name of ['AUDIT_HMAC_KEY', ...(hasSignIn ? ['OAUTH_STORE_KEY'] : [])])
    if (!file.has(name) && !process.env[name] && !process.env[`${name}_FILE`]) file.set(name, generateKey())
  for (const [name, value] of [
    ['MCP_HOST', flags.host],
    ['MCP_PORT', flags.port],
  ] as const)
    if (value) file.set(name, value)
  const backup = file.write(new Date())
  console.log(`\nWrote ${file.path}.${backup ? ` The old one is ${backup}.` : ''}\n`)
  if (newKey) recordNewKey(settingsOfProcess(flags).settings.keysFolder, newKey, new Date())

  await doctor(flags)
  console.log(
    `\n${process.exitCode ? 'Mend those problems. Then start' : 'Start'} the gateway with "aegis-mcp" or "npm start".`,
  )
  if (parse.isLoopback(new URL(publicUrl)))
    console.log('ChatGPT and Claude on the web cannot reach this machine. They need a PUBLIC_URL with HTTPS.')
  else console.log(`Let your proxy forward ${publicUrl} to it, and name the proxy in TRUST_PROXY.`)
  if (!hasSignIn && file.has('OAUTH_CLIENT_ID'))
    console.log('Sign-in stays on too. To end it, remove OAUTH_CLIENT_ID and OAUTH_CLIENT_SECRET.')
  if (!hasKeys && file.has('GITEA_TOKEN'))
    console.log('The bot and its keys stay valid too. To end them, remove GITEA_TOKEN and MCP_API_KEYS.')
  if (hasSignIn) console.log(`\n${signInClients(publicUrl)}`)
  if (hasKeys) console.log(`\n${keyClients(publicUrl, newKey ?? 'YOUR_KEY')}`)
}

async function askAll(
  questions: Questions,
  file: SettingsFile,
  options: InitOptions,
  flags: Flags,
): Promise<{ publicUrl: string; hasSignIn: boolean; hasKeys: boolean }> {
  const ask: Ask = async (setting, option, question) => {
    if (options[option] === undefined && file.get(`${setting}_FILE`)) return ''
    const flag = `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`
    const value = await questions.ask({
      ...question,
      flag,
      given: options[option],
      fallback: file.get(setting) ?? question.fallback,
    })
    file.set(setting, value)
    return value
  }
  let version: string | undefined
  const giteaUrl = await ask('GITEA_URL', 'giteaUrl', {
    text: "Gitea's address, such as https://git.example.org",
    async check(answer) {
      const found = await probeWithoutToken(parse.giteaUrl(answer))
      if (found.state !== 'connected') throw new ValidationError(found.why)
      version = found.version
      return parse.giteaUrl(answer)
    },
  })
  const auth = await questions.ask({
    text: 'sign-in, keys or both',
    introduction: KINDS_OF_AUTH,
    flag: '--auth',
    given: options.auth,
    fallback: likelyAuth(file, options),
    check(answer) {
      const chosen = parse.oneOf(['sign-in', 'keys', 'both'])(answer)
      if (chosen !== 'keys' && parseServerVersion(version ?? '').isBefore(23))
        throw new ValidationError('Sign-in takes Gitea 1.23 or newer. Choose keys.')
      return chosen
    },
  })
  const [hasSignIn, hasKeys] = [auth !== 'keys', auth !== 'sign-in']
  const domain = file.get('MCP_DOMAIN')
  const publicUrl = await ask('PUBLIC_URL', 'publicUrl', {
    text: 'Where clients will reach the gateway',
    fallback: domain ? `https://${domain}` : `http://127.0.0.1:${flags.port ?? file.get('MCP_PORT') ?? 8080}`,
    check(answer) {
      const url = parse.baseUrl(answer)
      if (hasSignIn && !parse.isHttpsOrLoopback(new URL(url)))
        throw new ValidationError('Sign-in needs https://, unless it is on loopback.')
      return url
    },
  })
  if (hasSignIn) await askForSignIn(ask, giteaUrl, publicUrl)
  if (hasKeys) await askForBot(ask, giteaUrl)
  return { publicUrl, hasSignIn, hasKeys }
}

function likelyAuth(file: SettingsFile, { giteaToken, clientId }: InitOptions): string {
  if (giteaToken === undefined && !file.has('GITEA_TOKEN')) return 'sign-in'
  return clientId !== undefined || file.has('OAUTH_CLIENT_ID') ? 'both' : 'keys'
}

async function askForSignIn(ask: Ask, giteaUrl: string, publicUrl: string): Promise<void> {
  const inBrowsers = await ask('GITEA_PUBLIC_URL', 'giteaPublicUrl', {
    text: 'Where browsers reach Gitea, if not at that address',
    fallback: '',
    check: (answer) => answer && parse.giteaUrl(answer),
  })
  const introduction = applicationSteps(inBrowsers || giteaUrl, publicUrl)
  await ask('OAUTH_CLIENT_ID', 'clientId', { text: 'Client id', introduction, check: parse.token })
  await ask('OAUTH_CLIENT_SECRET', 'clientSecret', { text: 'Client secret', isSecret: true, check: parse.token })
  await ask('OAUTH_ALLOWED_ORGS', 'allowedOrgs', {
    text: 'Organisations whose members may sign in, with commas (* for everybody with an account)',
    fallback: '',
    check: (answer) => (/^\*?$/.test(answer) ? '' : parse.listOf(parse.organisation)(answer).join()),
  })
}

async function askForBot(ask: Ask, url: string): Promise<void> {
  await ask('GITEA_TOKEN', 'giteaToken', {
    text: "The bot's token",
    introduction: botSteps(url),
    isSecret: true,
    async check(answer) {
      const found = await probeGitea({ url, token: parse.token(answer) })
      if (found.state !== 'connected') throw new ValidationError(found.why)
      return answer
    },
  })
}
