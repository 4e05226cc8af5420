import { OAuthError } from './errors.js'

export const PERSONAL_PATH = '/mcp/me'
export const ISSUER_PATH = '/oauth'
/** Our only scope. */
export const SCOPE = 'read'
export const ASSERTION_ALGORITHMS = ['RS256', 'PS256', 'ES256', 'EdDSA']

/** The public addresses of sign-in, and the documents that name them. */
export class SignInAddresses {
  readonly resource: string
  readonly issuer: string
  readonly origin: string
  /** The two documents stand at the top of the host, with the rest of the path after them (RFC 8414 and 9728). */
  readonly resourceMetadataPath: string
  readonly serverMetadataPath: string
  readonly #prefix: string

  constructor(publicUrl: string) {
    this.resource = publicUrl + PERSONAL_PATH
    this.issuer = publicUrl + ISSUER_PATH
    this.origin = new URL(publicUrl).origin
    this.#prefix = publicUrl.slice(this.origin.length)
    this.resourceMetadataPath = `/.well-known/oauth-protected-resource${this.#prefix}${PERSONAL_PATH}`
    this.serverMetadataPath = `/.well-known/oauth-authorization-server${this.#prefix}${ISSUER_PATH}`
  }

  endpoint(name: 'authorize' | 'consent' | 'callback' | 'token' | 'register' | 'revoke'): string {
    return `${this.issuer}/${name}`
  }

  /** Clients spell our address in several ways, or leave it out. A token for any other is refused. */
  requireOwnResource(parameters: URLSearchParams): void {
    const paths = ['', this.#prefix, this.#prefix + PERSONAL_PATH]
    const isOwn = (url: URL | null): boolean =>
      url?.origin === this.origin && !url.username && paths.includes(url.pathname.replace(/\/+$/, ''))
    if (!parameters.getAll('resource').every((text) => text === '' || isOwn(URL.parse(text))))
      throw new OAuthError('invalid_target', `This server gives tokens only for ${this.resource}.`)
  }

  resourceMetadata(name: string): object {
    return {
      resource: this.resource,
      resource_name: name,
      authorization_servers: [this.issuer],
      scopes_supported: [SCOPE],
      bearer_methods_supported: ['header'],
    }
  }

  serverMetadata(takesDocuments: boolean): object {
    // Some clients take the first method. Only a client with a metadata document has keys.
    const methods = takesDocuments ? ['none', 'private_key_jwt'] : ['none']
    const algorithms = takesDocuments ? ASSERTION_ALGORITHMS : undefined
    return {
      issuer: this.issuer,
      authorization_endpoint: this.endpoint('authorize'),
      token_endpoint: this.endpoint('token'),
      registration_endpoint: this.endpoint('register'),
      revocation_endpoint: this.endpoint('revoke'),
      scopes_supported: [SCOPE],
      response_types_supported: ['code'],
      response_modes_supported: ['query'],
      grant_types_supported: ['authorization_code', 'refresh_token'],
      code_challenge_methods_supported: ['S256'],
      token_endpoint_auth_methods_supported: methods,
      token_endpoint_auth_signing_alg_values_supported: algorithms,
      revocation_endpoint_auth_methods_supported: methods,
      revocation_endpoint_auth_signing_alg_values_supported: algorithms,
      authorization_response_iss_parameter_supported: true,
      client_id_metadata_document_supported: takesDocuments,
    }
  }
}
