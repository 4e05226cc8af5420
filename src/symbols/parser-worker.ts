import { serveWorker } from '../core/worker.js'
import { SourceParser } from './parser.js'

serveWorker(new SourceParser())
