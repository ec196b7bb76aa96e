# Packages a static binary of `make dist`, so it suits any release of OpenWrt,
# whatever Go its feeds hold. Add the folder above this one as a feed:
#   src-link ngata /path/to/ngata/board/packaging/openwrt

include $(TOPDIR)/rules.mk

# Where `make dist` left its files, and where the archives are fetched from.
NGATA_DIST?=$(abspath $(realpath $(CURDIR))/../../../../dist)
NGATA_URL?=file://$(NGATA_DIST)
NGATA_VERSION:=$(shell cat $(NGATA_DIST)/VERSION)

# An ARM target's kernel has only the floating point that its CPU type names.
NGATA_FPU:=$(word 2,$(subst +, ,$(call qstrip,$(CONFIG_CPU_TYPE))))
NGATA_BUILD_arm:=$(if $(NGATA_FPU),$(if $(filter vfp vfpv2,$(NGATA_FPU)),armv6,armv7),armv5)
NGATA_BUILD_aarch64:=arm64
NGATA_BUILD_mips:=mips
NGATA_BUILD_mipsel:=mipsle
NGATA_BUILD_x86_64:=amd64
NGATA_ARCHIVE:=ngata-$(NGATA_VERSION)-$(NGATA_BUILD_$(ARCH))

PKG_NAME:=ngata
# apk takes only digits and dots.
PKG_VERSION:=$(shell echo '$(NGATA_VERSION)' | sed -E 's/^v//; s/\+git/./; s/^([0-9]+(\.[0-9]+){2,3}).*/\1/')
PKG_RELEASE:=1

PKG_SOURCE:=$(NGATA_ARCHIVE).tar.gz
PKG_SOURCE_URL:=$(NGATA_URL)
PKG_HASH:=$(shell awk '$$2 == "$(PKG_SOURCE)" { print $$1 }' $(NGATA_DIST)/SHA256SUMS)
PKG_BUILD_DIR:=$(BUILD_DIR)/$(NGATA_ARCHIVE)

PKG_MAINTAINER:=The ngata project
PKG_LICENSE:=MIT BSD-2-Clause BSD-3-Clause Apache-2.0
PKG_LICENSE_FILES:=copyright

include $(INCLUDE_DIR)/package.mk

define Package/ngata/Default
  SECTION:=net
  CATEGORY:=Network
  SUBMENU:=Telephony
  URL:=https://github.com/nga-t/ngata
endef

# Gemini's ARMv4 is too old for Go.
define Package/ngata
  $(call Package/ngata/Default)
  TITLE:=Analogue telephone adapter to NICC ND1033
  DEPENDS:=@(aarch64||arm||mips||mipsel||x86_64) @!TARGET_gemini +procd-ujail
  USERID:=ngata:ngata ngata:audio ngata:dialout
endef

define Package/ngata/description
  Turns the router's telephone port into a UK landline over SIP. Add the ngata-
  package for the port's hardware, and ca-bundle for SIP over TLS.
endef

# The first is where earlier packages kept it.
define Package/ngata/conffiles
/etc/ngata.toml
/etc/ngata/
endef

define Build/Compile
endef

# Go has stripped it already, and sstrip would spoil it.
RSTRIP:=:

define Package/ngata/install
	$(INSTALL_DIR) $(1)/usr/bin $(1)/usr/lib/ngata $(1)/usr/share/ngata
	$(INSTALL_BIN) $(PKG_BUILD_DIR)/ngata $(1)/usr/bin/
	$(INSTALL_BIN) $(PKG_BUILD_DIR)/supervise $(1)/usr/lib/ngata/
	$(INSTALL_DATA) $(PKG_BUILD_DIR)/ngata.toml $(PKG_BUILD_DIR)/copyright $(1)/usr/share/ngata/
	$(INSTALL_DIR) $(1)/etc/init.d $(1)/etc/capabilities $(1)/etc/ngata
	$(INSTALL_BIN) ./files/ngata.init $(1)/etc/init.d/ngata
	$(INSTALL_DATA) ./files/capabilities.json $(1)/etc/capabilities/ngata.json
	$(INSTALL_DIR) $(1)/usr/libexec/rpcd $(1)/usr/share/rpcd/acl.d
	$(INSTALL_BIN) ./files/ngata.rpcd $(1)/usr/libexec/rpcd/ngata
	$(INSTALL_DATA) ./files/acl.json $(1)/usr/share/rpcd/acl.d/ngata.json
endef

# rpcd looks for plug-ins only as it starts or reloads.
define Package/ngata/postinst
#!/bin/sh
[ -n "$$IPKG_INSTROOT" ] || [ ! -x /etc/init.d/rpcd ] || /etc/init.d/rpcd reload
exit 0
endef

$(eval $(call BuildPackage,ngata))

# These hold nothing, and bring the kernel modules of one kind of port. Airoha's
# are in no feed.
# $(call NgataPort,NAME,HARDWARE,DEPENDS)
define NgataPort
  define Package/ngata-$(1)
    $$(call Package/ngata/Default)
    TITLE:=ngata with $(2)
    DEPENDS:=ngata $(3)
  endef

  define Package/ngata-$(1)/install
	true
  endef

  $$(eval $$(call BuildPackage,ngata-$(1)))
endef

$(eval $(call NgataPort,ag1171,an Ag1171 and a USB sound card,+kmod-sound-core +kmod-usb-audio))
$(eval $(call NgataPort,proslic,a ProSLIC on SPI,+kmod-spi-dev +kmod-sound-core +kmod-sound-soc-core))
$(eval $(call NgataPort,dahdi,a DAHDI card,+kmod-dahdi +dahdi-cfg))
