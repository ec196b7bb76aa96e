// Package limit states, in one place, how much the SIP side will take from
// the network. Each limit is well above real use. It imports nothing.
package limit

// Sizes.
const (
	MessageBytes = 32 << 10 // a larger datagram gets 413; a larger message closes its connection
	Headers      = 128      // a message with more is dropped
	Separators   = 512      // commas and semicolons in all its headers; likewise
	BodyBytes    = 16 << 10 // a request with a larger body gets 413
	BodyParts    = 8        // in a multipart body, at any depth
	XMLDepth     = 16
	MediaLines   = 16  // in a session description
	DisplayBytes = 258 // in a display data block: the longest message of EN 300 659-3

	// A connection with more than this waiting to be written is given up.
	QueuedMessages = 512
	QueuedBytes    = 256 << 10
)

// Numbers of things in progress.
const (
	Proxies      = 16   // addresses taken from the configuration or DNS
	Connections  = 16   // that proxies have made to us; the idlest makes way for a new one
	CallsPerLine = 4    // a further INVITE gets 486
	EarlyDialogs = 16   // for each INVITE; further forks are ignored until they answer
	Pracks       = 8    // unanswered, in each early dialog
	Redirects    = 5    // for each call
	Challenges   = 4    // answered for each request
	Realms       = 4    // remembered for each line
	Digits       = 40   // of an overlap-dialled number
	Names        = 32   // hosts in descriptions and routes, remembered or being looked up
	HeldCalls    = 8    // whose messages wait for such a lookup
	HeldMessages = 8    // of each
	Pulses       = 1000 // in one advice of charge

	// Server transactions are kept in pools, so that a flood of one kind of
	// request leaves room for the others. Past either limit comes 503.
	PoolTransactions = 400
	PoolBytes        = 512 << 10
)

// Rates, for each class of message that package transport tells apart.
const (
	PerSecond = 100
	Burst     = 400
	// RefusalsPerSecond bounds the 503s that answer the excess. The rest is
	// dropped unparsed.
	RefusalsPerSecond = 20
)
