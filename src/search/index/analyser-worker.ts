// The thread that reads files for the search index. It redacts them first, so that no secret is ever indexed.

import { workerData } from 'node:worker_threads'
import { serveWorker } from '../../core/worker.js'
import { Redactor } from '../../redaction/redactor.js'
import { Analyser } from './analyser.js'

// The gateway's own credentials are left out, or every new key would need a new index. They are redacted when a match is confirmed.
const redactor = new Redactor({ ownSecrets: [], detect: workerData.maskSecrets, patterns: workerData.maskPatterns })

serveWorker(new Analyser(redactor, workerData.fallbackEncodings))
