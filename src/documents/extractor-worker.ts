// The thread that opens documents, so that a hostile one can be stopped.

import { serveWorker } from '../core/worker.js'
import { Extractor } from './extractor.js'

serveWorker(new Extractor())
