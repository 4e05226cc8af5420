export { takeReply } from './upstream.js'
