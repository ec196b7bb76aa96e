package console

import (
	"slices"

	"github.com/nga-t/ngata/board/internal/adapter"
	"github.com/nga-t/ngata/board/internal/config"
)

var accountChain = chain{{"account", checkAccount}}

// checkAccount is for a line that is out of service. A spare port beside one
// that works is no fault.
func checkAccount(e evidence) finding {
	v, why := fault, adapter.OutOfService(e.Config)
	if slices.ContainsFunc(e.box.Config.Lines, func(l config.Line) bool { return l.InService() }) {
		v = warning
	}
	f := found(v, "The line is out of service, as it %s.", why)
	if len(e.Config.Lacks) > 0 {
		return f.so(`The operator has yet to fill in the account. "config set" can do it by hand.`)
	}
	return f.so("To bring it back, set sip.enabled and line.%d.enabled to true.", e.Number)
}
