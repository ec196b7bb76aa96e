package scenario

import (
	"crypto/tls"
	"net"
	"os"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/nga-t/ngata/internal/lab/authority"
	"github.com/nga-t/ngata/internal/lab/provider"
)

const tlsPort = 5061

// Connections. With sip.transport = "tls" the proxies take TLS, and the adapter trusts their root.
func init() {
	define("<proxy> connects to the adapter", action, func(r *run, a []string) {
		r.check(r.proxies(a[0])[0].Connect(r.adapterSocket()))
		r.sleep(latency)
	})
	define("<proxy> shows a certificate for <word> [(that has expired|that expires tomorrow|from a stranger)]", action, func(r *run, a []string) {
		request, issuer := authority.Request(a[1]), root()
		switch a[2] {
		case "that has expired":
			request.NotAfter = time.Now().Add(-time.Hour)
		case "that expires tomorrow":
			request.NotAfter = time.Now().Add(24 * time.Hour)
		case "from a stranger":
			issuer = authority.New("A stranger")
		}
		r.provider.Note(a[0], "changes its certificate")
		for _, p := range r.proxies(a[0]) {
			r.certificates[p.Name] = issuer.Issue(request)
			p.CloseStreams()
			r.listen(p)
		}
	})
}

var root = sync.OnceValue(func() authority.Authority { return authority.New("The bench") })

func (b *bench) usesTLS() bool { return slices.Contains(b.config, [2]string{"sip.transport", `"tls"`}) }

func (b *bench) proxyPort() uint16 {
	if b.usesTLS() {
		return tlsPort
	}
	return sipPort
}

// secure wraps a proxy's listener. Like Telekom's, it serves only a client that
// asks for the domain.
func (b *bench) secure(l net.Listener, proxy string) net.Listener {
	if !b.usesTLS() {
		return l
	}
	shown, chosen := b.certificates[proxy]
	if !chosen {
		shown = root().For(provider.Domain)
	}
	return tls.NewListener(l, &tls.Config{GetCertificate: func(hello *tls.ClientHelloInfo) (*tls.Certificate, error) {
		if hello.ServerName != provider.Domain {
			return nil, os.ErrNotExist
		}
		return &shown.Certificate, nil
	}})
}

// trustRoot gives the adapter its CA file, which dismantle removes.
func (r *run) trustRoot() {
	if !r.usesTLS() {
		return
	}
	file, err := os.CreateTemp("", "ngata-lab-*.pem")
	r.check(err)
	defer file.Close()
	r.caFile, r.settings["sip.ca_file"] = file.Name(), strconv.Quote(file.Name())
	_, err = file.Write(root().PEM())
	r.check(err)
}
