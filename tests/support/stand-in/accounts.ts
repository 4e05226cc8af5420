import { fail } from './repositories.js'

/** An administrator can block an account in several ways. Gitea then refuses every request, and says why. */
export function accountRoutes(app) {
  const changes = new Map()
  app.patch('/api/v1/admin/users/:user', ({ params, body }) => {
    changes.set(params.user, body)
    return {}
  })
  app.addHook('preHandler', async ({ login }) => {
    const { active, prohibit_login, must_change_password } = changes.get(login?.user) ?? {}
    if (active === false || prohibit_login) throw fail(403, 'This account is prohibited from signing in')
    if (must_change_password) throw fail(403, 'You must change your password.')
  })
}
