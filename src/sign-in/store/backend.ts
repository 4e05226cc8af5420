/** Named texts that expire. Every method fails with an `ExternalServiceError` while they cannot be reached. */
export interface StoreBackend {
  /** Names it in messages to the operator. */
  readonly label: string
  get(name: string): Promise<string | undefined>
  /** Changes the value only if it is `expected`, and says whether it did. `undefined` stands for no value. */
  swap(name: string, expected: string | undefined, next: string | undefined, ttlMs: number): Promise<boolean>
  names(prefix: string): Promise<string[]>
  close(): void
}
