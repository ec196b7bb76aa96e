<?xml version="1.0" encoding="UTF-8"?>
<!-- ND1033 A.1.3, RFC 3261 13.2.2.4: two branches ring and both answer. Each has its own PRACK, and the later answer gets ACK and BYE. -->
<scenario name="fork">
  <recv request="INVITE">
    <action>
      <ereg search_in="hdr" header="Via:" regexp=".*" check_it="true" assign_to="proxy" occurrence="1"/>
      <ereg search_in="hdr" header="Via:" regexp=".*" check_it="true" assign_to="adapter" occurrence="2"/>
      <ereg search_in="hdr" header="Record-Route:" regexp=".*" check_it="true" assign_to="route"/>
      <ereg search_in="hdr" header="To:" regexp=".*" check_it="true" assign_to="to"/>
      <ereg search_in="hdr" header="CSeq:" regexp=".*" check_it="true" assign_to="cseq"/>
    </action>
  </recv>
  <send retrans="500"><![CDATA[
      SIP/2.0 180 Ringing
      Via:[$proxy]
      Via:[$adapter]
      Record-Route:[$route]
      [last_From:]
      To:[$to];tag=slow
      [last_Call-ID:]
      CSeq:[$cseq]
      Contact: <sip:slow@[local_ip]:[local_port]>
      Require: 100rel
      RSeq: 1
      Content-Length: 0
  ]]></send>
  <recv request="PRACK">
    <action>
      <ereg search_in="hdr" header="To:" regexp="tag=slow" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
  ]]></send>
  <send retrans="500"><![CDATA[
      SIP/2.0 180 Ringing
      Via:[$proxy]
      Via:[$adapter]
      Record-Route:[$route]
      [last_From:]
      To:[$to];tag=quick
      [last_Call-ID:]
      CSeq:[$cseq]
      Contact: <sip:quick@[local_ip]:[local_port]>
      Require: 100rel
      RSeq: 1
      Content-Length: 0
  ]]></send>
  <recv request="PRACK">
    <action>
      <ereg search_in="hdr" header="To:" regexp="tag=quick" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
  ]]></send>
  <send retrans="500"><![CDATA[
      SIP/2.0 200 OK
      Via:[$proxy]
      Via:[$adapter]
      Record-Route:[$route]
      [last_From:]
      To:[$to];tag=quick
      [last_Call-ID:]
      CSeq:[$cseq]
      Contact: <sip:quick@[local_ip]:[local_port]>
      Content-Type: application/sdp
      Content-Length: [len]

      v=0
      o=- 1 1 IN IP4 [local_ip]
      s=-
      c=IN IP4 [local_ip]
      t=0 0
      m=audio [rtpstream_audio_port] RTP/AVP 8
      a=ptime:20
  ]]></send>
  <recv request="ACK">
    <action>
      <ereg search_in="hdr" header="To:" regexp="tag=quick" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send retrans="500"><![CDATA[
      SIP/2.0 200 OK
      Via:[$proxy]
      Via:[$adapter]
      Record-Route:[$route]
      [last_From:]
      To:[$to];tag=slow
      [last_Call-ID:]
      CSeq:[$cseq]
      Contact: <sip:slow@[local_ip]:[local_port]>
      Content-Type: application/sdp
      Content-Length: [len]

      v=0
      o=- 1 1 IN IP4 [local_ip]
      s=-
      c=IN IP4 [local_ip]
      t=0 0
      m=audio 9 RTP/AVP 8
      a=ptime:20
  ]]></send>
  <recv request="ACK">
    <action>
      <ereg search_in="hdr" header="To:" regexp="tag=slow" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <recv request="BYE">
    <action>
      <ereg search_in="hdr" header="To:" regexp="tag=slow" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
  ]]></send>
  <nop><action><exec rtp_stream="voice.al,-1,8"/></action></nop>
  <recv request="BYE">
    <action>
      <ereg search_in="hdr" header="To:" regexp="tag=quick" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
  ]]></send>
  <Reference variables="seen"/>
</scenario>
