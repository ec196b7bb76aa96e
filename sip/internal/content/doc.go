// Package content reads what headers and bodies say to a line: who is calling,
// how to alert, what to charge and display, and which services it has. It is
// pure, and of ngata imports only message, body and limit.
package content
