#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8'
import { GatewayError } from '../core/errors.js'
import { createProgram } from './program.js'

// On a host with much memory, V8 lets the heap grow to several times its live size, however small the container.
setFlagsFromString('--heap-growing-percent=25')

try {
  await createProgram().parseAsync()
} catch (error) {
  if (!(error instanceof GatewayError)) throw error
  console.error(error.message)
  process.exitCode ||= 1
}
