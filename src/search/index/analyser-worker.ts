// The thread that reads files for the search index. It starts here, so that only screened text is ever indexed.
import { workerData } from 'node:worker_threads'
import { serveWorker } from '../../core/worker.js'
import { Screen } from '../../redaction/redactor.js'
import { withoutMarks } from '../../redaction/searchable.js'
import { SecretMasker } from '../../redaction/secrets/masker.js'
import { Analyser } from './analyser.js'

// Without the gateway's own credentials, or every new key would need a new index. Matches are confirmed with them.
const screen = new Screen(new SecretMasker({ ownSecrets: [], detect: workerData.maskSecrets }))

serveWorker(new Analyser((text) => withoutMarks(screen.text(text).tagged), workerData.fallbackEncodings))
