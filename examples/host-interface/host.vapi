// host.h, as Vala sees it.
[CCode (cheader_filename = "host.h")]
namespace Host {
	[CCode (type_cname = "HostFilterInterface")]
	public interface Filter : GLib.Object {
		public abstract string apply (string text);
	}
}
