import { workerData } from 'node:worker_threads'
import { serveWorker } from '../../core/worker.js'
import { IndexWriter } from './writer.js'

serveWorker(new IndexWriter(workerData.path, workerData.maxFileBytes, workerData.maskExceptPaths))
