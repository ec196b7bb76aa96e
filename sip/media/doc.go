// Package media carries the sound of a call: G.711 and DTMF events over RTP or
// SRTP, with a jitter buffer, concealment, and RTCP reports. It imports only dsp,
// internal/host and sip/internal/sdes.
//
// A [Stream] is used from two sides, and neither ever waits for the other:
//
//	control loop   Pool.Open, Configure, KeepOpen, PlayKey, LastHeard, Stats, Close
//	audio loop     Receive and then Send, once each a frame; SetTransparent, Protect, Carry, SetEchoLoss
//
// Settings travel to the audio loop as an immutable [Session] behind an atomic
// pointer. Counts travel back as a copy, which the audio loop skips if someone
// is reading the last. RTCP works from that copy on a timer of its own, so a
// frame costs one poll and at most one send, and allocates nothing.
package media
