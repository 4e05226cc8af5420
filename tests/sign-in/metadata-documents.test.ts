import { randomUUID } from 'node:crypto'
import { exportJWK, generateKeyPair, SignJWT } from 'jose'
import { describe, expect, test } from 'vitest'
import { publicOnly } from '../../src/clients/public-documents.js'
import { answer, startProxy } from '../support/proxy.js'
import { until } from '../support/scratch.js'
import { addPerson, Connector, skippingDate, useSignIn } from '../support/sign-in.js'

/** A client's host on loopback, which the gateway lists. */
async function published(fields, settings) {
  const host = await startProxy()
  const id = `${host.url}/client.json`
  const documents = {
    '/client.json': {
      client_id: id,
      client_name: 'Published',
      redirect_uris: ['http://127.0.0.1/callback'],
      jwks_uri: `${host.url}/keys`,
      ...fields,
    },
  }
  host.fault = (request, response) =>
    answer(request.url in documents ? 200 : 404, documents[request.url] ?? '')(request, response)
  const gateway = await useSignIn({ OAUTH_METADATA_HOSTS: new URL(host.url).host, ...settings })
  const connector = new Connector(gateway, id)
  return {
    host,
    documents,
    gateway,
    connector,
    open: (changes) => connector.browser.open(connector.authorizeUrl(changes)),
  }
}

test('a client signs in by its document, which no token request fetches, and whose host may then go down', async () => {
  const [{ connector, host, open }, skip] = [await published(), skippingDate()]
  expect((await open()).html).toContain(`Published by <strong>${new URL(host.url).host}`)
  await connector.redeem(await connector.code(await addPerson()))
  skip(20 * 86_400_000)
  host.fault = answer(503)
  expect((await connector.refresh()).status).toBe(200)
  expect(host.requests).toEqual(['GET /client.json'])
  expect((await open()).status).toBe(200)
})

test.each([
  ['names another id', { client_id: 'https://claude.ai/client' }],
  ['lists other redirects', { redirect_uris: ['https://a.example/cb'] }],
  ['needs a shared secret', { token_endpoint_auth_method: 'client_secret_post' }],
  ['is too large', { padding: 'x'.repeat(20_000) }],
])('a document that %s is refused', async (_what, fields) => {
  const { open } = await published(fields)
  expect(await open()).toMatchObject({ next: undefined, html: expect.stringContaining('You are not signed in') })
})

test('a redirect is not followed, and a host that is not listed is not asked', async () => {
  const [{ host, open }, other] = [await published(), await startProxy()]
  host.fault = answer(302, '', { location: `${other.url}/client.json` })
  expect((await open()).html).toContain('HTTP 302')
  expect((await open({ client_id: `${other.url}/client.json` })).html).toContain('OAUTH_METADATA_HOSTS')
  expect(other.requests).toEqual([])
})

test('switched off, documents are neither offered nor fetched', async () => {
  const { host, open, gateway } = await published({}, { OAUTH_METADATA_HOSTS: 'none' })
  const metadata = await (await fetch(`${gateway.url}/.well-known/oauth-authorization-server/oauth`)).json()
  expect(metadata.client_id_metadata_document_supported).toBe(false)
  expect((await open()).status).toBe(400)
  expect(host.requests).toEqual([])
})

test.each([
  [['10.0.0.1', '127.0.0.1', '::ffff:192.168.0.1', 'fd00::1', 'fe80::1'], undefined],
  [['10.0.0.1', '93.184.216.34'], [{ address: '93.184.216.34' }]],
])('of the addresses %j, a name leads to %j', async (addresses, expected) => {
  const resolve = (_name, _options, done) =>
    done(
      null,
      addresses.map((address) => ({ address })),
    )
  const found = await new Promise((done) =>
    publicOnly(resolve)('a.example', { all: true }, (error, all) => done(error ? undefined : all)),
  )
  expect(found).toEqual(expected)
})

describe('a client that signs its requests', () => {
  async function signing(fields) {
    const client = await published({ token_endpoint_auth_method: 'private_key_jwt', ...fields })
    const { connector, documents, gateway } = client
    const newKey = async () => {
      const { publicKey, privateKey } = await generateKeyPair('ES256')
      documents['/keys'] = { keys: [await exportJWK(publicKey)] }
      return privateKey
    }
    const first = await newKey()
    const assertion = async (claims, key = first) => ({
      client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
      client_assertion: await new SignJWT({
        iss: connector.id,
        sub: connector.id,
        aud: `${gateway.url}/oauth/token`,
        jti: randomUUID(),
        exp: Math.floor(Date.now() / 1000) + 60,
        ...claims,
      })
        .setProtectedHeader({ alg: 'ES256' })
        .sign(key),
    })
    expect((await connector.redeem(await connector.code(await addPerson()), await assertion())).status).toBe(200)
    return { ...client, assertion, newKey }
  }

  test('is refused with no assertion, a wrong one, or one that was used', async () => {
    const { connector, assertion } = await signing()
    const used = { ...(await assertion()), client_id: undefined }
    expect((await connector.refresh(used)).status).toBe(200)
    const foreignKey = (await generateKeyPair('ES256')).privateKey
    const wrong = [
      assertion({ aud: 'https://other.example' }),
      assertion({ iss: 'x' }),
      assertion({ exp: 1 }),
      assertion({ exp: 2 ** 33 }),
      assertion({}, foreignKey),
    ]
    for (const changes of [{}, used, ...(await Promise.all(wrong))])
      expect(await connector.refresh(changes)).toMatchObject({ status: 401, body: { error: 'invalid_client' } })
  })

  test('may leave the assertion out if it also lists none', async () => {
    const { connector } = await signing({ token_endpoint_auth_methods_supported: ['none', 'private_key_jwt'] })
    expect((await connector.refresh()).status).toBe(200)
  })

  test('is not refused while its new keys cannot be fetched', async () => {
    const { connector, assertion, newKey, documents, open } = await signing({
      token_endpoint_auth_methods_supported: ['none'],
    })
    const key = await newKey()
    delete documents['/keys']
    skippingDate()(600_000)
    await open()
    expect((await connector.refresh(await assertion({}, key))).status).toBe(503)
  })

  test('is asked to wait, not signed out, when it has changed its key', async () => {
    const [{ connector, assertion, newKey }, skip] = [await signing(), skippingDate()]
    skip(600_000)
    const key = await newKey()
    expect((await connector.refresh(await assertion({}, key))).status).toBe(503)
    await until('the new key', async () => (await connector.refresh(await assertion({}, key))).status === 200)
  })
})
