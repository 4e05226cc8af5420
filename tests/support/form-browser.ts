const LOOPBACK = /^(localhost|127\.0\.0\.1)$/

const decode = (text) => text.replace(/&#(\d+);/g, (_, code) => String.fromCodePoint(code)).replaceAll('&amp;', '&')
const attribute = (tag, name) => decode(new RegExp(`\\s${name}="([^"]*)"`).exec(tag)?.[1] ?? '')

/** Keeps cookies and submits forms. It runs no scripts, and visits only loopback. */
export class FormBrowser {
  cookies = new Map()

  /** One request, without following a redirect. */
  async open(address, fields, headers) {
    const url = new URL(address)
    if (!LOOPBACK.test(url.hostname)) throw new Error(`${url.host} is not loopback`)
    const cookie = [...this.cookies].map((pair) => pair.join('=')).join('; ')
    const post = fields && { method: 'POST', body: new URLSearchParams(fields) }
    const reply = await fetch(url, {
      ...post,
      redirect: 'manual',
      headers: { cookie, ...(fields && { origin: url.origin }), ...headers },
    })
    for (const line of reply.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line)
      if (value) this.cookies.set(name, value)
      else this.cookies.delete(name)
    }
    const location = reply.headers.get('location')
    return {
      url,
      status: reply.status,
      headers: reply.headers,
      html: await reply.text(),
      next: location ? new URL(location, url) : undefined,
    }
  }

  /** The action and the hidden fields of the form whose action matches. */
  formIn({ html, url }, pattern) {
    const form = html.match(/<form\b.*?<\/form>/gs)?.find((each) => pattern.test(attribute(each, 'action')))
    const inputs = form?.match(/<input\b[^>]*type="hidden"[^>]*>/g) ?? []
    return (
      form && {
        action: new URL(attribute(form, 'action'), url),
        fields: Object.fromEntries(inputs.map((tag) => [attribute(tag, 'name'), attribute(tag, 'value')])),
      }
    )
  }

  /** Goes through consent, login and grant. It ends at the redirect to `stopAt`, or on a page that has none of these. */
  async walk(start, stopAt, answers) {
    let page = await this.open(start)
    for (let step = 0; step < 15; step += 1) {
      if (page.next?.href.startsWith(stopAt)) return page
      const [form, values] =
        answers.map(([pattern, each]) => [this.formIn(page, pattern), each]).find(([found]) => found) ?? []
      if (!page.next && !form) return page
      page = await (page.next ? this.open(page.next) : this.open(form.action, { ...form.fields, ...values }))
    }
    throw new Error(`Going in circles at ${page.url}`)
  }
}
