// Real proxies on loopback, in front of a gateway, set up as docs/deployment.md says.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Agent, getGlobalDispatcher, setGlobalDispatcher } from 'undici'
import { onTestFinished } from 'vitest'
import { giteaEnv, useGateway } from '../support/gateway.js'
import { requireProgram } from '../support/programs.js'
import { freePort, scratch, until } from '../support/scratch.js'
import { example } from './examples.js'

/** Not the proxy's own address, so that the audit log can tell the two apart. */
export const CLIENT_ADDRESS = '127.0.0.7'

const PROXIES = {
  nginx({ folder, logs, port, shared }) {
    const site = example('nginx', {
      ...shared,
      'listen 443': `listen 127.0.0.1:${port}`,
      'mcp.example.org': 'localhost',
      '/var/log/nginx': logs,
    })
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
      (kind) => `${kind}_temp_path ${folder}/${kind};`,
    )
    // Like a distribution's main file, it has logs of its own, which the example must keep clean too.
    const main = `daemon off; master_process off; pid ${folder}/pid; error_log ${logs}/error.log info; events {}
      http { access_log ${logs}/access.log; ${temporary.join(' ')}\n${site}}`
    writeFileSync(join(folder, 'nginx.conf'), main)
    return ['-p', folder, '-e', 'stderr', '-c', join(folder, 'nginx.conf')]
  },
  caddy({ folder, logs, port, shared }) {
    const file = example('caddyfile', { ...shared, 'mcp.example.org': `localhost:${port}`, '/var/log/caddy': logs })
    const contained = ['admin off', 'auto_https off', 'skip_install_trust', 'default_bind 127.0.0.1']
    writeFileSync(join(folder, 'Caddyfile'), file.replace(/^\{\n/, `{\n\t${contained.join('\n\t')}\n`))
    return ['run', '--adapter', 'caddyfile', '--config', join(folder, 'Caddyfile')]
  },
}

export const PROXY_NAMES = Object.keys(PROXIES)

function makeCertificate(openssl, folder) {
  const words = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=localhost
    -addext subjectAltName=DNS:localhost -keyout privkey.pem -out fullchain.pem`
  execFileSync(openssl, words.split(/\s+/), { cwd: folder, stdio: 'pipe' })
  return readFileSync(join(folder, 'fullchain.pem'))
}

/** For one test, every `fetch` trusts this certificate alone, and comes from `CLIENT_ADDRESS`. */
function actAsClient(ca) {
  const before = getGlobalDispatcher()
  const agent = new Agent({ localAddress: CLIENT_ADDRESS, connect: { ca, family: 4 } })
  setGlobalDispatcher(agent)
  onTestFinished(async () => {
    setGlobalDispatcher(before)
    await agent.destroy()
  })
}

export async function useProxy(context, name, envFor = () => giteaEnv()) {
  const [program, openssl] = [requireProgram(context, name), requireProgram(context, 'openssl')]
  if (process.platform === 'darwin') context.skip(`macOS has no ${CLIENT_ADDRESS}`)
  const [folder, port] = [scratch(), await freePort()]
  const logs = join(folder, 'logs')
  mkdirSync(logs)
  const lines = example('ini', { 'mcp.example.org': `localhost:${port}` })
  const settings = Object.fromEntries(lines.match(/.+/g).map((line) => line.split('=')))
  const gateway = await useGateway({ ...(await envFor(settings.PUBLIC_URL)), ...settings })
  actAsClient(makeCertificate(openssl, folder))

  const shared = { '/etc/ssl/aegis': folder, '127.0.0.1:8080': new URL(gateway.url).host }
  const child = spawn(program, PROXIES[name]({ folder, logs, port, shared }), { env: { HOME: folder } })
  const closed = once(child, 'close')
  let output = ''
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text))
  onTestFinished(async () => {
    child.kill('SIGKILL')
    await closed
  })

  const url = settings.PUBLIC_URL
  await until(name, async () => child.exitCode !== null || (await fetch(`${url}/`)).ok)
  if (child.exitCode !== null) throw new Error(output)
  const logged = () => [output, ...readdirSync(logs).map((file) => readFileSync(join(logs, file), 'utf8'))].join('\n')
  return { url, origin: new URL(url).origin, gateway, logged }
}
