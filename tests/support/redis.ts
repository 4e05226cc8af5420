import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { Redis } from 'ioredis'
import { requireProgram } from './programs.js'
import { freePort, scratch, until } from './scratch.js'

const PASSWORD = 'only for/tests'

/** A real redis-server on loopback for one test, which can be killed and started again. */
export async function startRedis(context, { isDurable = false } = {}) {
  const program = requireProgram(context, 'redis-server')
  const port = await freePort()
  const keeping = ['--dir', scratch(), ...(isDurable ? ['--appendonly', 'yes', '--appendfsync', 'always'] : [])]
  const redis = {
    url: `redis://:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}`,
    child: undefined,
    async start() {
      const words = ['--bind', '127.0.0.1', '--port', port, '--requirepass', PASSWORD, '--save', '', ...keeping]
      redis.child = spawn(program, words.map(String))
      let said = ''
      redis.child.stdout.on('data', (text) => {
        said += text
      })
      await until('Redis', () => said.includes('Ready to accept'))
    },
    kill: () => redis.child.kill('SIGKILL') && once(redis.child, 'exit'),
    client() {
      const client = new Redis(redis.url).on('error', () => {})
      context.onTestFinished(() => client.disconnect())
      return client
    },
  }
  context.onTestFinished(() => void redis.child.kill('SIGKILL'))
  await redis.start()
  return redis
}
