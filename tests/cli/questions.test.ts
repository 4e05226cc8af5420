import { PassThrough } from 'node:stream'
import { expect, onTestFinished, test, vi } from 'vitest'
import { Questions } from '../../src/cli/init/questions.js'

test('on a terminal, the question for a secret is shown, and its answer is not', async () => {
  const keyboard = Object.assign(new PassThrough(), { isTTY: true })
  let screen = ''
  onTestFinished(() => vi.restoreAllMocks())
  vi.spyOn(process, 'stdin', 'get').mockReturnValue(keyboard)
  vi.spyOn(process.stdout, 'write').mockImplementation((chunk, done) => {
    screen += chunk
    if (done) setImmediate(done)
    return true
  })
  const questions = new Questions()
  const answer = questions.ask({ text: 'The token', flag: '--token', isSecret: true, check: (text) => text })
  keyboard.write('typed\r')
  expect(await answer).toBe('typed')
  questions.close()
  expect(screen).toContain('The token: ')
  expect(screen).not.toContain('typed')
})
