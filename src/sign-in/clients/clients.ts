import { createLocalJWKSet, decodeJwt, errors, type JWTPayload, jwtVerify } from 'jose'
import { z } from 'zod'
import { ExternalServiceError } from '../../core/errors.js'
import { ASSERTION_ALGORITHMS, type SignInAddresses } from '../addresses.js'
import { OAuthError, parameter } from '../errors.js'
import type { Sealer } from '../sealer.js'
import type { BeforeStoring, RecordKind, SignInStore } from '../store/store.js'
import type { Client } from './client.js'
import type { MetadataDocuments } from './metadata-documents.js'
import { findRegistered } from './registration.js'

export interface ClientsDeps {
  readonly store: SignInStore
  readonly sealer: Sealer
  readonly documents: MetadataDocuments
  readonly addresses: SignInAddresses
}

const JWT_BEARER = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer'
const CLOCK_TOLERANCE_SECONDS = 60
const MAX_ASSERTION_SECONDS = 3600

/** Holds the time at which the assertion expires. */
const USED_ASSERTION: RecordKind<number> = {
  name: 'assertion',
  schema: z.number(),
  ttlMs: (expiresAt) => expiresAt - Date.now(),
}

const unknownClient = (): OAuthError =>
  new OAuthError('invalid_client', 'The client is not known here. Remove the connector, and add it again.')
const badAssertion = (): OAuthError =>
  new OAuthError('invalid_client', "The client's assertion is missing or not valid.")

/** Finds clients of both kinds, and checks who sends a token request. */
export class Clients {
  readonly #deps: ClientsDeps

  constructor(deps: ClientsDeps) {
    this.#deps = deps
  }

  /** For the start of a sign-in. It may fetch the client's document. */
  async load(id: string, beforeStoring: BeforeStoring): Promise<Client> {
    const { documents, sealer } = this.#deps
    return (
      (await (isAddress(id) ? documents.load(id, beforeStoring) : findRegistered(id, sealer))) ??
      Promise.reject(unknownClient())
    )
  }

  async noteSignedIn({ id }: Client): Promise<void> {
    if (isAddress(id)) await this.#deps.documents.keep(id)
  }

  /** `basicUser` is for clients that send their id as a user name, though they were given no secret. */
  async authenticate(form: URLSearchParams, basicUser: string | undefined): Promise<Client> {
    const { documents, sealer } = this.#deps
    const assertion = parameter(form, 'client_assertion')
    const id = parameter(form, 'client_id') ?? basicUser ?? subjectOf(assertion) ?? ''
    const client = await (isAddress(id) ? documents.find(id) : findRegistered(id, sealer))
    if (!client) throw unknownClient()
    if (assertion === undefined && !client.isConfidential) return client
    if (assertion === undefined || parameter(form, 'client_assertion_type') !== JWT_BEARER) throw badAssertion()
    await this.#useAssertion(client, await this.#verify(client, assertion))
    return client
  }

  async #verify(client: Client, assertion: string): Promise<JWTPayload> {
    const { addresses, documents } = this.#deps
    try {
      const { payload } = await jwtVerify(assertion, createLocalJWKSet(client.keys ?? { keys: [] }), {
        algorithms: ASSERTION_ALGORITHMS,
        issuer: client.id,
        subject: client.id,
        audience: [addresses.issuer, addresses.endpoint('token'), addresses.endpoint('revoke')],
        requiredClaims: ['exp'],
        clockTolerance: CLOCK_TOLERANCE_SECONDS,
      })
      return payload
    } catch (error) {
      const mayBeNewKey =
        error instanceof errors.JWKSNoMatchingKey || error instanceof errors.JWSSignatureVerificationFailed
      // A client that is refused forgets its tokens, so one that has changed its keys is only asked to wait.
      if (mayBeNewKey && client.vouchedBy && (await documents.renewKeys(client.id)))
        throw new ExternalServiceError("The client's keys are being fetched again.")
      throw badAssertion()
    }
  }

  async #useAssertion({ id }: Client, { jti, exp = 0 }: JWTPayload): Promise<void> {
    const expiresAt = (exp + CLOCK_TOLERANCE_SECONDS) * 1000
    if (exp - Date.now() / 1000 > MAX_ASSERTION_SECONDS + CLOCK_TOLERANCE_SECONDS) throw badAssertion()
    // RFC 7523 does not demand an id.
    if (jti !== undefined && !(await this.#deps.store.add(USED_ASSERTION, JSON.stringify([id, jti]), expiresAt)))
      throw badAssertion()
  }
}

function isAddress(id: string): boolean {
  return id.includes('://')
}

function subjectOf(assertion: string | undefined): string | undefined {
  try {
    return z.string().parse(decodeJwt(assertion ?? '').sub)
  } catch {
    return undefined
  }
}
