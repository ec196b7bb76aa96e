package packaging

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// These stand in for OpenWrt's build system, as far as the recipe uses it.
const (
	rulesMk = `
qstrip=$(strip $(subst ",,$(1)))
INCLUDE_DIR:=$(TOPDIR)
BUILD_DIR:=$(TOPDIR)/build
INSTALL_DIR:=install -d -m0755
INSTALL_BIN:=install -m0755
INSTALL_DATA:=install -m0644
`
	packageMk = `
define BuildPackage
$$(eval $$(Package/$(1)))
$$(info $(1) needs $$(DEPENDS))
endef
source:
	@echo $(PKG_VERSION) $(PKG_SOURCE_URL)/$(PKG_SOURCE) $(PKG_HASH)
unpack:
	mkdir $(BUILD_DIR) && tar -C $(BUILD_DIR) -xzf $(NGATA_DIST)/$(PKG_SOURCE)
	cd $(PKG_BUILD_DIR) && ls $(PKG_LICENSE_FILES)
install: unpack
	$(call Package/ngata/install,$(TOPDIR)/root)
`
	version = "0.0.0+git20260102.abcdef"
)

func run(t *testing.T, name string, args ...string) string {
	t.Helper()
	output, err := exec.Command(name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, output)
	}
	return string(output)
}

// sdk returns a build system, and a way to run the recipe in it. The hash of
// each build that our Makefile has is its name.
func sdk(t *testing.T) (folder string, recipe func(args ...string) string) {
	makefile, err := os.ReadFile(top + "/Makefile")
	must(t, err)
	var sums string
	for build := range strings.FieldsSeq(regexp.MustCompile(`(?m)^PLATFORMS = (.*)`).FindStringSubmatch(string(makefile))[1]) {
		sums += build + "  ngata-" + version + "-" + build + ".tar.gz\n"
	}
	folder = fill(t, map[string]string{
		"rules.mk": rulesMk, "package.mk": packageMk, "dist/VERSION": version, "dist/SHA256SUMS": sums,
		"binary": "", "paperwork/copyright": "", "paperwork/ngata.cdx.json": "",
	})
	return folder, func(args ...string) string {
		return run(t, "make", append(args, "-sC", "openwrt/ngata", "TOPDIR="+folder, "NGATA_DIST="+folder+"/dist")...)
	}
}

func TestTheOpenWrtRecipeChoosesEachTargetsBuild(t *testing.T) {
	folder, recipe := sdk(t)
	for _, c := range []struct{ target, arch, cpu, build string }{
		{"airoha/en7523", "arm", "cortex-a7", "armv5"},
		{"bcm53xx", "arm", "cortex-a9", "armv5"},
		{"bcm27xx/bcm2708", "arm", "arm1176jzf-s+vfp", "armv6"},
		{"ipq40xx", "arm", "cortex-a7+neon-vfpv4", "armv7"},
		{"mvebu", "arm", "cortex-a9+vfpv3-d16", "armv7"},
		{"mediatek/filogic", "aarch64", "cortex-a53", "arm64"},
		{"lantiq", "mips", "24kc", "mips"},
		{"econet/en7528", "mipsel", "24kc", "mipsle"},
		{"x86/64", "x86_64", "", "amd64"},
	} {
		want := "0.0.0.20260102 file://" + folder + "/dist/ngata-" + version + "-" + c.build + ".tar.gz " + c.build + "\n"
		if got := recipe("source", "ARCH="+c.arch, `CONFIG_CPU_TYPE="`+c.cpu+`"`); !strings.HasSuffix(got, want) {
			t.Errorf("%s gives %q, want %q", c.target, got, want)
		}
	}
}

func TestTheOpenWrtPackageHasWhatItsServiceNeeds(t *testing.T) {
	folder, recipe := sdk(t)
	run(t, "./archive", folder+"/binary", folder+"/paperwork", folder+"/dist/ngata-"+version+"-mips.tar.gz")
	output := recipe("install", "ARCH=mips")
	for _, want := range []string{"ngata-proslic needs ngata +kmod-spi-dev +kmod-sound-core", "ngata-ag1171 needs ngata +kmod-sound-core", "ngata-dahdi needs ngata +kmod-dahdi"} {
		if !strings.Contains(output, want) {
			t.Errorf("no %q in:\n%s", want, output)
		}
	}

	// The init script runs with its paths moved into the package's root, and with
	// procd and the commands that need root only saying what they are asked.
	root := filepath.Join(folder, "root")
	run(t, "test", "-x", root+"/usr/libexec/rpcd/ngata", "-a", "-f", root+"/usr/share/rpcd/acl.d/ngata.json")
	script, err := os.ReadFile(root + "/etc/init.d/ngata")
	must(t, err)
	moved := regexp.MustCompile(`([ =])/(etc|usr|var|dev|sys)/`).ReplaceAllString(string(script), "$1"+root+"/$2/")
	start := func() string {
		const procd = `for name in procd_open_instance procd_set_param procd_add_jail procd_close_instance chown chgrp; do eval "$name() { echo $name \"\$@\"; }"; done`
		said := run(t, "sh", "-c", procd+"\n"+moved+"\nstart_service || echo refused")
		for _, path := range regexp.MustCompile(regexp.QuoteMeta(root)+`/(usr|etc/cap)\S+`).FindAllString(said, -1) {
			_, err := os.Stat(path)
			must(t, err)
		}
		return strings.ReplaceAll(said, root, "")
	}
	for _, c := range []struct {
		file string
		want []string
	}{
		{"/dev/spidev0.0", []string{"copy /usr/share/ngata/ngata.toml to /etc/ngata/ngata.toml", "refused"}},
		{"/etc/ngata/ngata.toml", []string{"command /usr/lib/ngata/supervise /etc/ngata/ngata.toml", "user ngata", "chgrp ngata /dev/spidev0.0", "ngata:ngata /var/run/ngata"}},
		{"/etc/ngata.toml", []string{"command /usr/lib/ngata/supervise /etc/ngata.toml", "stderr 1\nprocd_close_instance"}},
	} {
		run(t, "install", "-D", "ngata.toml", root+c.file)
		said := start()
		for _, want := range c.want {
			if !strings.Contains(said, want) {
				t.Errorf("with %s there is no %q in:\n%s", c.file, want, said)
			}
		}
	}
}
