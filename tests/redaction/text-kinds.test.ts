import { expect, test } from 'vitest'
import { kindOfPath } from '../../src/redaction/text-kinds.js'

const PATHS = {
  secrets: 'secrets.yaml group_vars/vault.yml secrets/db backup/restic-password .vault_pass api_token.txt',
  settings: `compose.yml Dockerfile install.sh app.ini.j2 env.tmpl main.cf app.env.prod tests/compose.yml k8s/resources.yaml
    host_vars/de.yml application-es.properties db-eu.yml crontab`,
  code: 'app.py src/secrets.ts main.tf Jenkinsfile templates/list.tmpl config.php.dist',
  test: 'tests/login.py user_test.go UserTest.java src/login.spec.ts',
  translation: 'locales/de.yml po/fr.po intl/hr-HR.json messages_pt_BR.properties res/values-de/strings.xml',
  prose: 'README docs/secrets.md notes.txt build.log go.mod users.csv',
}

test.each(Object.entries(PATHS).flatMap(([kind, paths]) => paths.split(/\s+/).map((path) => [path, kind])))(
  '%s is read as %s',
  (path, kind) => expect(kindOfPath(path)).toBe(kind),
)
