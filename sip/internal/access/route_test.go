package access

import (
	"testing"

	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

func FuzzServiceRoute(f *testing.F) {
	f.Add("<sip:Token (a)>; tokenized-by = 7F@98283452.sbc3.vlc.cp.uktel.org.uk")
	f.Fuzz(func(t *testing.T, value string) {
		m := message.NewResponse(message.Register, 200).Add("Service-Route", value).Add("P-Associated-URI", value)
		if route := grantIn(m, ua.Path{}).serviceRoute; len(routeIdentity(route)) > len(value) {
			t.Errorf("%q is known by more than it says", route)
		}
	})
}
