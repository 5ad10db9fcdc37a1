// The baseline for the load figures: Yoga without any of Muster's code, on the same database.
import { once, setMaxListeners } from 'node:events'
import { createServer } from 'node:http'
import { useServer } from 'graphql-ws/use/ws'
import { createPubSub, createSchema, createYoga } from 'graphql-yoga'
import pg from 'pg'
import { WebSocketServer } from 'ws'
import { listeningPort } from '../../server/platform/network.ts'

setMaxListeners(0)
const pool = new pg.Pool({ connectionString: process.argv[2] })
const pubSub = createPubSub()
const user = { id: '1', username: 'user0' }

const schema = createSchema({
  typeDefs: `
    type User { id: ID!, username: String! }
    type Group { name: String! }
    type Move { cursor: String!, joined: Boolean!, user: User!, group: Group! }
    type Query { me: User }
    type Mutation { move(joined: Boolean!): Boolean! }
    type Subscription { membershipChanged: Move! }`,
  resolvers: {
    Query: {
      async me() {
        await pool.query({ name: 'me', text: 'SELECT username FROM users WHERE id = $1', values: [1] })
        return user
      },
    },
    Mutation: {
      move: (_, { joined }) => (
        pubSub.publish('move', { cursor: '1', joined, user, group: { name: 'G0' } }),
        true
      ),
    },
    Subscription: {
      membershipChanged: { subscribe: () => pubSub.subscribe('move'), resolve: (move) => move },
    },
  },
})

const yoga = createYoga({ schema, logging: false })
const server = createServer((request, response) => void yoga(request, response))
useServer({ schema }, new WebSocketServer({ server, path: '/graphql' }))
await once(server.listen(0, '127.0.0.1'), 'listening')
process.on('disconnect', () => process.exit())
process.send!({ url: `http://127.0.0.1:${listeningPort(server)}` })
