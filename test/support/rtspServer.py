"""GStreamer's RTSP server on loopback, as a camera: a live stream that clients join between keyframes."""
import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstRtspServer", "1.0")
gi.require_version("GstRtsp", "1.0")
from gi.repository import GLib, Gst, GstRtsp, GstRtspServer

port, username, password, encoder, codec, caps = sys.argv[1:]
Gst.init(None)

# The encoder runs apart from the server, which would make it send a keyframe for each new client.
camera = Gst.parse_launch(
    f"videotestsrc is-live=true horizontal-speed=4 ! video/x-raw,format=I420,{caps} ! {encoder} "
    f"! {codec}parse config-interval=-1 ! video/x-{codec},stream-format=byte-stream,alignment=au "
    "! appsink name=frames emit-signals=true sync=false"
)
feeds = []


def pass_on(sink):
    sample = sink.emit("pull-sample")
    frame = sample.get_buffer()
    for feed in feeds[-1:]:
        feed.set_property("caps", sample.get_caps())
        feed.emit("push-buffer", Gst.Buffer.new_wrapped(frame.extract_dup(0, frame.get_size())))
    return Gst.FlowReturn.OK


camera.get_by_name("frames").connect("new-sample", pass_on)
camera.set_state(Gst.State.PLAYING)

factory = GstRtspServer.RTSPMediaFactory()
factory.set_launch(
    f"( appsrc name=feed is-live=true do-timestamp=true format=time ! {codec}parse config-interval=-1 "
    f"! rtp{codec}pay name=pay0 )"
)
factory.set_shared(True)
factory.connect("media-configure", lambda _, media: feeds.append(media.get_element().get_by_name("feed")))

permissions = GstRtspServer.RTSPPermissions()
permissions.add_permission_for_role("viewer", "media.factory.access", True)
permissions.add_permission_for_role("viewer", "media.factory.construct", True)
factory.set_permissions(permissions)
token = GstRtspServer.RTSPToken()
token.set_string("media.factory.role", "viewer")
auth = GstRtspServer.RTSPAuth()
auth.set_supported_methods(GstRtsp.RTSPAuthMethod.DIGEST)
auth.add_digest(username, password, token)

server = GstRtspServer.RTSPServer(address="127.0.0.1", service=port)
server.set_auth(auth)
server.get_mount_points().add_factory("/stream", factory)
server.connect("client-connected", lambda *_: print("client", flush=True))
server.attach(None)
print("listening", server.get_bound_port(), flush=True)
GLib.MainLoop().run()
