import { Counter, Gauge, Histogram, Registry } from 'prom-client'

type Labels = Readonly<Record<string, string>>
type Samples = number | readonly (readonly [Labels, number])[]

/** Labels come from small fixed sets, never from a repository or a caller. */
export class Metrics {
  readonly #registry = new Registry()
  readonly contentType: string = this.#registry.contentType
  readonly #calls = new Histogram({
    name: 'aegis_call_duration_seconds',
    help: 'Tool calls and how long they took',
    labelNames: ['tool', 'result'],
    buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2, 10, 45],
    registers: [this.#registry],
  })
  readonly #refusals = this.#counter('aegis_refusals_total', 'Requests and calls that were refused', ['reason'])
  readonly #masked = this.#counter('aegis_masked_secrets_total', 'Secrets masked in replies', [])

  countCall(tool: string, result: string, seconds: number, maskedSecrets: number): void {
    this.#calls.observe({ tool, result }, seconds)
    if (maskedSecrets > 0) this.#masked.inc(maskedSecrets)
  }

  countRefusal(reason: string): void {
    this.#refusals.inc({ reason })
  }

  /** Adds a metric whose value is read at each scrape: a counter if its name ends in `_total`, otherwise a gauge. */
  watch(name: string, help: string, read: () => Samples | Promise<Samples>, labelNames: string[] = []): void {
    const collect = async (): Promise<void> => {
      const samples = await read()
      metric.reset()
      for (const [labels, value] of typeof samples === 'number' ? [[{}, samples] as const] : samples)
        metric.inc(labels, value)
    }
    const Metric = name.endsWith('_total') ? Counter : Gauge
    const metric = new Metric({ name, help, labelNames, collect, registers: [this.#registry] })
  }

  text(): Promise<string> {
    return this.#registry.metrics()
  }

  #counter(name: string, help: string, labelNames: string[]): Counter {
    return new Counter({ name, help, labelNames, registers: [this.#registry] })
  }
}
