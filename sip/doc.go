// Package sip is the network side of a line: a SIP user agent to NICC ND1033,
// and to Deutsche Telekom 1 TR 126 and NICC ND1021 as dialects of it. The table
// in dialect.go has all that sets them apart.
//
// An [Agent] owns the socket that all lines share. Each [Line] keeps itself
// registered, moving between proxies as they fail, and makes and takes each
// [Call]. What happens on a line is reported as an [Event].
//
// Everything runs on the control loop, in wire order, and nothing blocks it.
// Events are deferred: one never arrives from inside a call to this package.
//
// The work is done in internal/. Package access keeps a line attached, session
// runs its calls, and content reads headers and bodies. Beneath those are ua
// (RFC 3261 section 8), transaction (section 17), transport, message, auth, body,
// offer (RFC 3264), discovery (ND1033 4.3) and failover (ND1033 4.4). Speech is
// in package media.
//
// Of ngata, the package imports only its own sub-packages, host and loop.
package sip
