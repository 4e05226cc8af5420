import { execFile } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { giteaEnv, useGateway } from '../support/gateway.js'
import { answer, startProxy } from '../support/proxy.js'

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8')

/** Runs the command of the compose file's health check. */
function passesHealthCheck({ url }) {
  const [, , ...words] = JSON.parse(/healthcheck:\s+test:\s+(\[.*\])/.exec(read('docker-compose.yml'))[1])
  const here = words.map((word) => word.replace('http://127.0.0.1:8080', url))
  // Otherwise the command would ask whatever else listens on that port.
  expect(here).not.toEqual(words)
  return new Promise((resolve) => execFile(process.execPath, here, (error) => resolve(!error)))
}

async function gatewayWithoutGitea() {
  const proxy = await startProxy()
  proxy.fault = answer(502)
  return useGateway(giteaEnv(proxy.url))
}

test("the container's health check passes while Gitea is down, and fails once the gateway is", async () => {
  const gateway = await gatewayWithoutGitea()
  expect((await fetch(`${gateway.url}/health`)).status).toBe(503)
  expect(await passesHealthCheck(gateway)).toBe(true)
  await gateway.stop()
  expect(await passesHealthCheck(gateway)).toBe(false)
})

test('the three Kubernetes probes pass while Gitea is down', async () => {
  const { url } = await gatewayWithoutGitea()
  const probes = [...read('docker/kubernetes.yaml').matchAll(/httpGet: \{ path: ([^,]+),/g)]
  expect(await Promise.all(probes.map(async ([, path]) => (await fetch(url + path)).status))).toEqual([200, 200, 200])
})
