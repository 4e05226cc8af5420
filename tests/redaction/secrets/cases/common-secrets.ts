// The files in which people most often commit a secret. A model wrote them from its knowledge of the formats.
import { ALNUM, base64, composeMap, DIGITS, kubeSecret, LOWER, leak, PRIVATE, UPPER } from './case.js'

const composeList = (...lines) =>
  `services:\n  app:\n    image: registry.home.test/app:1\n    environment:\n      - USER_UID=1000\n${lines.map((line) => `      - ${line}`).join('\n')}`
const iniDatabase = (value) => `[database]\nDB_TYPE = postgres\nHOST = db:5432\nNAME = gitea\nUSER = gitea\nPASSWD = ${value}`
const kubeconfig = (line) => `apiVersion: v1\nkind: Config\ncurrent-context: home\nusers:\n- name: admin\n  user:\n    ${line}`
const sketch = (line) => `#include <WiFi.h>\n\nconst char* ssid = "Attic";\n${line}\n\nvoid setup() {\n  Serial.begin(115200);\n}`
const wpConfig = (line) => `<?php\ndefine( 'DB_NAME', 'blog' );\ndefine( 'DB_USER', 'blog' );\n${line}`
const _django = (value) =>
  `DATABASES = {\n    'default': {\n        'ENGINE': 'django.db.backends.postgresql',\n        'USER': 'shop',\n        'PASSWORD': '${value}',\n    }\n}`
const spring = (value) =>
  `spring.datasource.url=jdbc:postgresql://db:5432/shop\nspring.datasource.username=shop\nspring.datasource.password=${value}`
const maven = (value) =>
  `<settings>\n  <servers>\n    <server>\n      <id>gitea</id>\n      <username>ci</username>\n      <password>${value}</password>\n    </server>\n  </servers>\n</settings>`
const notebook = (source, output) =>
  JSON.stringify(
    { cells: [{ cell_type: 'code', source: [source], outputs: [{ output_type: 'stream', name: 'stdout', text: [`${output}\n`] }] }], nbformat: 4 },
    null,
    1,
  )
const shell = (...lines) => ['#!/bin/sh', 'set -eu', ...lines].join('\n')

export const COMMON_SECRETS = [
  // Docker Compose
  leak('compose map, random', 'docker-compose.yml', (r, s) => composeMap('POSTGRES_PASSWORD', s(r.alnum(24)))),
  leak('compose map, ends in one digit, human', 'docker-compose.yml', (_, s) => composeMap('POSTGRES_PASSWORD', s('hunter2hunter2'))),
  leak('compose map, quoted, holds "pass", human', 'docker-compose.yml', (_, s) => composeMap('POSTGRES_PASSWORD', `"${s('Passw0rd')}"`)),
  leak('compose list, random', 'docker-compose.yml', (r, s) => composeList(`GITEA__database__PASSWD=${s(r.alnum(20))}`, `GITEA_RUNNER_REGISTRATION_TOKEN=${s(r.alnum(40))}`)),
  leak('compose list, under 8 characters, human', 'docker-compose.yml', (_, s) => composeList(`WEBPASSWORD=${s('Bello19')}`)),
  leak('compose default of a variable, random', 'docker-compose.yml', (r, s) => composeList(`DB_PASSWORD=\${DB_PASSWORD:-${s(r.alnum(20))}}`)),
  leak('compose redis --requirepass, random', 'docker-compose.yml', (r, s) => `services:\n  cache:\n    image: redis:7\n    command: redis-server --requirepass ${s(r.alnum(24))}`),
  leak('compose redis health check with -a, random', 'docker-compose.yml', (r, s) => `services:\n  cache:\n    healthcheck:\n      test: ["CMD", "redis-cli", "-a", "${s(r.alnum(24))}", "ping"]`),
  leak('compose Cloudflare tunnel, random', 'docker-compose.yml', (r, s) => `services:\n  tunnel:\n    command: tunnel run --token ${s(base64(JSON.stringify({ a: r.hex(32), t: r.uuid(), s: r.base64(36) })))}`),
  leak('compose Vaultwarden ADMIN_TOKEN, human', 'docker-compose.yml', (_, s) => composeList(`ADMIN_TOKEN=${s('correct-horse-battery-staple')}`)),
  leak('.env, human', '.env', (_, s) => `DB_PASSWORD=${s('hunter2hunter2')}`),
  leak('Docker secret file, random', 'secrets/db_password.txt', (r, s) => s(r.base64(24))),

  // Gitea and its runner
  leak('app.ini PASSWD, random', 'custom/conf/app.ini', (r, s) => iniDatabase(s(r.alnum(20)))),
  leak('app.ini mailer PASSWD, hyphenated words, human', 'custom/conf/app.ini', (_, s) => `[mailer]\nENABLED = true\nUSER = git@home.test\nPASSWD = ${s('correct-horse-battery-staple')}`),
  leak('app.ini SECRET_KEY, random', 'custom/conf/app.ini', (r, s) => `[security]\nINSTALL_LOCK = true\nSECRET_KEY = ${s(r.alnum(64))}\nPASSWORD_HASH_ALGO = pbkdf2`),
  leak('app.ini JWT_SECRET, random', 'custom/conf/app.ini', (r, s) => `[oauth2]\nJWT_SECRET = ${s(r.base64url(32))}`),
  leak('app.ini Redis and MinIO, random', 'custom/conf/app.ini', (r, s) => `[cache]\nHOST = redis://:${s(r.alnum(20))}@cache:6379/0\n\n[storage]\nMINIO_SECRET_ACCESS_KEY = ${s(r.alnum(40))}`),
  leak('act_runner register, random', 'runner/register.sh', (r, s) => shell(`act_runner register --no-interactive --instance https://git.home.test --token ${s(r.alnum(40))}`)),
  leak('gitea admin user create, human', 'setup.sh', (_, s) => shell(`gitea admin user create --admin --username anna --password ${s('hunter2hunter2')} --email anna@home.test`)),

  // Kubernetes and Helm
  leak('Secret data, telling name, random', 'k8s/secret.yaml', (r, s) => kubeSecret('data', `password: ${s(base64(r.alnum(24)))}`)),
  leak('Secret data, a whole file, random', 'k8s/secret.yaml', (r, s) => kubeSecret('data', `app.ini: ${s(base64(`[security]\nSECRET_KEY = ${r.alnum(64)}\n`))}`)),
  leak('Secret data, tls.key, random', 'k8s/tls.yaml', (r, s) => kubeSecret('data', `tls.key: ${s(base64(r.pem(PRIVATE)))}`)),
  leak('Secret stringData, telling name, random', 'k8s/secret.yaml', (r, s) => kubeSecret('stringData', `api-token: ${s(r.alnum(40))}`)),
  leak('Secret stringData, telling name, human', 'k8s/secret.yaml', (_, s) => kubeSecret('stringData', `password: ${s('correct-horse-battery-staple')}`)),
  leak('Helm values, random', 'helm/values.yaml', (r, s) => `gitea:\n  admin:\n    username: anna\n    password: "${s(r.alnum(18))}"`),
  leak('Helm values, unquoted, human', 'helm/values.yaml', (_, s) => `postgresql:\n  auth:\n    postgresPassword: ${s('Passw0rd')}`),
  leak('kubeconfig client key, random', 'kubeconfig', (r, s) => kubeconfig(`client-key-data: ${s(base64(r.pem(`EC ${PRIVATE}`, r.keyLines(3))))}`)),
  leak('k3s join token, random', 'k3s/config.yaml', (r, s) => `server: https://node1.home.test:6443\ntoken: K10${r.hex(64)}::server:${s(r.hex(32))}`),

  // Ansible and Terraform
  leak('Ansible vars, word, year and mark, human', 'group_vars/all.yml', (_, s) => `ansible_become_password: ${s('Sommer2024!')}`),
  leak('Ansible vars, hyphenated words, human', 'group_vars/all.yml', (_, s) => `borg_passphrase: "${s('correct-horse-battery-staple')}"`),
  leak('Ansible vault password file, random', '.vault_pass', (r, s) => s(r.alnum(32))),
  leak('cloud-init passwd, hash', 'cloud-init/user-data', (r, s) => `#cloud-config\nusers:\n  - name: anna\n    passwd: $6$${r.alnum(16)}$${s(r.crypt(86))}`),
  leak('terraform.tfvars, ends in one digit, human', 'terraform.tfvars', (_, s) => `pm_user = "root@pam"\npm_password = "${s('hunter2hunter2')}"`),
  leak('terraform.tfstate, human', 'terraform.tfstate', (_, s) => `{"outputs": {"db": {"value": "${s('hunter2hunter2')}"}}}`),

  // Logins of tools
  leak('.npmrc _authToken, random', '.npmrc', (r, s) => `@home:registry=https://git.home.test/api/packages/home/npm/\n//git.home.test/api/packages/home/npm/:_authToken=${s(r.hex(40))}`),
  leak('.pypirc, random', '.pypirc', (r, s) => `[gitea]\nrepository = https://git.home.test/api/packages/home/pypi\nusername = anna\npassword = ${s(r.hex(40))}`),
  leak('.pypirc, human', '.pypirc', (_, s) => `[gitea]\nusername = anna\npassword = ${s('correct-horse-battery-staple')}`),
  leak('.my.cnf, human', '.my.cnf', (_, s) => `[client]\nuser=root\npassword=${s('hunter2hunter2')}`),
  leak('.msmtprc, human', '.msmtprc', (_, s) => `account home\nhost mail.home.test\nuser anna\npassword ${s('Sommer2024!')}`),
  leak('GCP service account, random', 'service-account.json', (r, s) => JSON.stringify({ type: 'service_account', project_id: 'home', private_key_id: r.hex(40), private_key: r.pem(PRIVATE, r.keyLines(25).map(s)), client_email: 'backup@home.test' }, null, 2)),
  leak('rclone.conf OAuth token, random', 'rclone.conf', (r, s) => `[drive]\ntype = drive\ntoken = {"access_token":"ya29.${s(r.base64url(90))}","token_type":"Bearer","refresh_token":"1//0${s(r.base64url(60))}"}`),
  leak('rclone.conf Backblaze key, random', 'rclone.conf', (r, s) => `[b2]\ntype = b2\naccount = ${r.hex(25)}\nkey = K003${s(r.alnum(27))}`),

  // Proxies, tunnels and networks
  leak('.htpasswd bcrypt, hash', 'nginx/.htpasswd', (r, s) => `anna:$2y$05$${s(r.crypt(53))}`),
  leak('Traefik basic auth file, hash', 'traefik/dynamic.yml', (r, s) => `http:\n  middlewares:\n    lock:\n      basicAuth:\n        users:\n          - "anna:$2y$05$${s(r.crypt(53))}"`),
  leak('Caddyfile DNS token, random', 'Caddyfile', (r, s) => `git.home.test {\n\ttls {\n\t\tdns cloudflare ${s(r.base64url(30))}\n\t}\n}`),
  leak('WireGuard PrivateKey, random', 'wireguard/wg0.conf', (r, s) => `[Interface]\nPrivateKey = ${s(r.base64(32))}\nListenPort = 51820\n\n[Peer]\nPublicKey = ${r.base64(32)}`),
  leak('OpenVPN static key, random', 'openvpn/client.ovpn', (r, s) => `client\n<tls-crypt>\n${r.pem('OpenVPN Static key V1', Array.from({ length: 16 }, () => s(r.hex(32))))}</tls-crypt>`),
  leak('wpa_supplicant psk, human', 'wpa_supplicant.conf', (_, s) => `network={\n  ssid="Attic"\n  psk="${s('Sommer2024!')}"\n}`),

  // Home automation
  leak('Home Assistant secrets.yaml, telling names, random', 'secrets.yaml', (r, s) => `mqtt_password: ${s(r.alnum(20))}\nweather_api_key: ${s(r.hex(32))}`),
  leak('Home Assistant secrets.yaml, router key of digits, random', 'secrets.yaml', (r, s) => `wifi_password: "${s(r.from(DIGITS, 20))}"`),
  leak('ESPHome encryption key, random', 'esphome/porch.yaml', (r, s) => `api:\n  encryption:\n    key: "${s(r.base64(32))}"`),
  leak('Arduino password, word, year and mark, human', 'porch/porch.ino', (_, s) => sketch(`const char* password = "${s('Sommer2024!')}";`)),
  leak('Arduino password, words with spaces, human', 'porch/porch.ino', (_, s) => sketch(`const char* password = "${s('purple monkey dishwasher')}";`)),
  leak('Arduino #define, human', 'porch/arduino_secrets.h', (_, s) => `#define SECRET_SSID "Attic"\n#define SECRET_PASS "${s('Sommer2024!')}"`),

  // Web frameworks
  leak('wp-config DB_PASSWORD, random', 'wp-config.php', (r, s) => wpConfig(`define( 'DB_PASSWORD', '${s(r.alnum(20))}' );`)),
  leak('wp-config DB_PASSWORD, word, year and mark, human', 'wp-config.php', (_, s) => wpConfig(`define( 'DB_PASSWORD', '${s('Sommer2024!')}' );`)),
  leak('wp-config keys and salts, random', 'wp-config.php', (r, s) => wpConfig(['AUTH_KEY', 'SECURE_AUTH_KEY', 'LOGGED_IN_KEY', 'AUTH_SALT'].map((name) => `define( '${name}', '${s(r.from(`${ALNUM}!@#$%^&*()-_ []{}<>~\`+=,.;:/?|`, 64))}' );`).join('\n'))),
  leak('PHP mysqli_connect, human', 'db.php', (_, s) => `<?php\n$link = mysqli_connect("localhost", "shop", "${s('Sommer2024!')}", "shop");`),
  leak('Django SECRET_KEY, random', 'shop/settings.py', (r, s) => `SECRET_KEY = 'django-insecure-${s(r.from(`${LOWER}${DIGITS}!@#$%^&*(-_=+)`, 50))}'`),
  leak('Flask secret_key, human', 'app.py', (_, s) => `app = Flask(__name__)\napp.secret_key = "${s('Sommer2024!')}"`),
  leak('Rails production.key, random', 'config/credentials/production.key', (r, s) => s(r.hex(32))),
  leak('Rails secret_key_base, random', 'config/secrets.yml', (r, s) => `production:\n  secret_key_base: ${s(r.hex(128))}`),
  leak('Spring properties, random', 'src/main/resources/application.properties', (r, s) => spring(s(r.alnum(20)))),
  leak('Spring properties, holds "pass", human', 'src/main/resources/application.properties', (_, s) => spring(s('Passw0rd'))),
  leak('Spring properties, default of a variable, random', 'src/main/resources/application.properties', (r, s) => spring(`\${DB_PASSWORD:${s(r.alnum(20))}}`)),
  leak('appsettings Jwt key, random', 'appsettings.json', (r, s) => `{\n  "Jwt": {\n    "Issuer": "shop",\n    "Key": "${s(r.alnum(48))}"\n  }\n}`),
  leak('appsettings Jwt key, a sentence, human', 'appsettings.json', (_, s) => `{\n  "Jwt": {\n    "Key": "${s('OurShopSignsItsLoginsWithThisLongPhrase')}"\n  }\n}`),
  leak('web.config machineKey, random', 'web.config', (r, s) => `<machineKey validationKey="${s(r.hex(128).toUpperCase())}" decryptionKey="${s(r.hex(48).toUpperCase())}" validation="SHA1" />`),

  // Builds
  leak('Maven settings.xml, human', '.m2/settings.xml', (_, s) => maven(s('hunter2hunter2'))),
  leak("Maven settings.xml, Gitea's header, random", '.m2/settings.xml', (r, s) => `<httpHeaders>\n  <property>\n    <name>Authorization</name>\n    <value>token ${s(r.hex(40))}</value>\n  </property>\n</httpHeaders>`),
  leak('build.gradle signing, human', 'app/build.gradle', (_, s) => `signingConfigs {\n  release {\n    storePassword "${s('Sommer2024!')}"\n  }\n}`),

  // Notebooks, scripts and SQL
  leak('notebook output, known prefix, random', 'analysis.ipynb', (r, s) => notebook('print(client.api_key)', `${['sk', 'proj', ''].join('-')}${s(r.base64url(90))}`)),
  leak('shell curl with a Gitea token, random', 'release.sh', (r, s) => shell(`curl -H "Authorization: token ${s(r.hex(40))}" https://git.home.test/api/v1/user`)),
  leak('shell Slack app token, neutral name, random', 'bot.sh', (r, s) => shell(`./bot --socket ${['xapp', 1, `A${r.from(UPPER + DIGITS, 10)}`, r.from(DIGITS, 13), s(r.hex(64))].join('-')}`)),
  leak('shell mysqldump -p, human', 'backup.sh', (_, s) => shell(`mysqldump -u root -p${s('hunter2hunter2')} gitea > gitea.sql`)),
  leak('shell PGPASSWORD, human', 'backup.sh', (_, s) => shell(`PGPASSWORD=${s('hunter2hunter2')} pg_dump -h db gitea > gitea.sql`)),
  leak('shell chpasswd, human', 'setup.sh', (_, s) => shell(`echo "anna:${s('Sommer2024!')}" | chpasswd`)),
  leak('PowerShell ConvertTo-SecureString, human', 'setup.ps1', (_, s) => `$password = ConvertTo-SecureString "${s('Sommer2024!')}" -AsPlainText -Force`),
  leak('SQL IDENTIFIED BY, ends in one digit, human', 'init.sql', (_, s) => `CREATE USER 'gitea'@'%' IDENTIFIED BY '${s('hunter2hunter2')}';`),
  leak('SQL WITH PASSWORD, human', 'init.sql', (_, s) => `CREATE ROLE gitea WITH LOGIN PASSWORD '${s('Sommer2024!')}';`),
]
